#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/base/edge.h"

namespace wolff {

// Weighted bonds between sites, stored by site. Immutable once built.
class Graph {
 public:
  // A bond as seen from one of its ends.
  struct Link {
    Site site;
    // Bonds of one kind share a weight, which keeps a lattice's links small.
    uint32_t kind : 31;
    // Set at the bond's second end.
    uint32_t reversed : 1;
  };

  using AddBond = std::function<void(Site a, Site b, uint32_t kind)>;

  // `list_bonds` is called twice, and must list the same bonds each time. A graph that gives up
  // lacks bonds, and is only to be thrown away.
  Graph(int64_t sites, std::vector<double> weight_of_kind,
        const std::function<void(const AddBond&)>& list_bonds,
        const std::function<bool()>& give_up = nullptr);

  // Fails if an edge names a site twice or one that is not below `sites`, or if its weight is not
  // finite. Two edges may join the same sites.
  static absl::StatusOr<Graph> FromEdges(int64_t sites, std::span<const Edge> edges);

  int64_t sites() const { return static_cast<int64_t>(first_link_.size()) - 1; }
  std::span<const Link> links(Site site) const {
    // Most lattices are regular, which spares a load that would often miss the cache.
    if (regular_) return {links_.data() + site * largest_degree_, largest_degree_};
    return {links_.data() + first_link_[site], links_.data() + first_link_[site + 1]};
  }
  size_t largest_degree() const { return largest_degree_; }
  double weight(Link link) const { return weight_of_kind_[link.kind]; }

 private:
  std::vector<uint64_t> first_link_;
  std::vector<Link> links_;
  std::vector<double> weight_of_kind_;
  size_t largest_degree_ = 0;
  bool regular_ = false;
};

// The checks of Graph::FromEdges.
absl::Status CheckEdges(int64_t sites, std::span<const Edge> edges);

}  // namespace wolff
