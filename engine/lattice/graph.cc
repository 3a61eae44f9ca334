#include "engine/lattice/graph.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"

namespace wolff {

Graph::Graph(int64_t sites, std::vector<double> weight_of_kind,
             const std::function<void(const AddBond&)>& list_bonds,
             const std::function<bool()>& give_up)
    : first_link_(sites + 2), weight_of_kind_(std::move(weight_of_kind)) {
  // Counts stand two places late, so that filling in the links leaves each start in its place.
  list_bonds([&](Site a, Site b, uint32_t) {
    ++first_link_[a + size_t{2}];
    ++first_link_[b + size_t{2}];
  });
  largest_degree_ = std::ranges::max(first_link_);
  std::partial_sum(first_link_.begin(), first_link_.end(), first_link_.begin());
  // Clearing gigabytes takes seconds.
  constexpr size_t kLinksPerPoll = 1 << 20;
  links_.reserve(first_link_.back());
  while (links_.size() < first_link_.back()) {
    links_.resize(std::min<size_t>(links_.size() + kLinksPerPoll, first_link_.back()));
    if (!give_up || !give_up()) continue;
    first_link_.assign(sites + 1, 0);
    return;
  }
  regular_ = links_.size() == sites * largest_degree_;
  list_bonds([&](Site a, Site b, uint32_t kind) {
    links_[first_link_[a + size_t{1}]++] = {b, kind, 0};
    links_[first_link_[b + size_t{1}]++] = {a, kind, 1};
  });
  first_link_.pop_back();
}

absl::Status CheckEdges(int64_t sites, std::span<const Edge> edges) {
  if (sites < 1 || sites > kMaxSites) {
    return BadValue("edges", "a graph needs from 1 to ", kMaxSites, " sites, not ", sites);
  }
  for (const Edge& edge : edges) {
    const auto fault = [&](const auto&... problem) {
      return BadValue("edges", "the edge from ", edge.a, " to ", edge.b, problem...);
    };
    if (edge.a == edge.b) return fault(" joins a site to itself; remove it");
    if (edge.a >= sites || edge.b >= sites) return fault(" needs more than ", sites, " sites");
    if (!std::isfinite(edge.weight)) return fault(" needs a finite weight");
  }
  return absl::OkStatus();
}

absl::StatusOr<Graph> Graph::FromEdges(int64_t sites, std::span<const Edge> edges) {
  WOLFF_RETURN_IF_ERROR(CheckEdges(sites, edges));
  std::vector<double> weights;
  for (const Edge& edge : edges) {
    if (weights.empty() || weights.back() != edge.weight) weights.push_back(edge.weight);
  }
  return Graph(sites, std::move(weights), [&](const AddBond& add) {
    uint32_t kind = 0;
    for (size_t i = 0; i < edges.size(); ++i) {
      if (i > 0 && edges[i].weight != edges[i - 1].weight) ++kind;
      add(edges[i].a, edges[i].b, kind);
    }
  });
}

}  // namespace wolff
