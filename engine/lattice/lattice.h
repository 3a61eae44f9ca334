#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/lattice/graph.h"
#include "engine/lattice/sign_pattern.h"
#include "engine/lattice/unit_cell.h"

namespace wolff {

// Bonds that are removed or reversed at random, each by a hash of `key` and its place.
struct BondDisorder {
  double dilution = 0;
  double negative_bonds = 0;
  uint64_t key = 0;
  // If so, each weight is also multiplied by a normal number of this mean, and of variance 1.
  bool gaussian = false;
  double mean = 0;

  // 1, 0 or -1, for a bond's number in the order of Lattice::ListBonds.
  int Factor(uint64_t bond) const;
};

// The geometry of a regular lattice, the complete graph or a user's graph. It is cheap to make and
// to copy: the bonds are built only on request. Sites run through the cell fastest, then along the
// first axis, then the second.
class Lattice {
 public:
  static constexpr int64_t kMaxBonds = int64_t{1} << 33;

  // `boundary` is periodic or open: none (periodic), one for all axes, or one for each. `factors`
  // weights the bonds of each direction; all are 1 if it is empty.
  static absl::StatusOr<Lattice> Named(const std::string& name, std::vector<int64_t> size,
                                       const std::vector<std::string>& boundary = {},
                                       std::vector<double> factors = {});
  static absl::StatusOr<Lattice> FromEdges(std::shared_ptr<const EdgeList> edges);

  // If `give_up` returns true, it must keep doing so, and the graph is then of no use.
  Graph BuildGraph(const BondDisorder& disorder = {},
                   const std::function<bool()>& give_up = {}) const;
  // Each bond once, without disorder. The kind is its index in cell().bonds or in the edge list.
  void ListBonds(const Graph::AddBond& add, const std::function<bool()>& give_up = {}) const;
  // Which of cell().bonds a link of that graph repeats.
  uint32_t CellBond(Graph::Link link) const {
    const uint32_t kind = link.kind / 2;
    return kind < cell_.bonds.size() ? kind : kind % cell_.bonds.size();
  }

  const std::string& name() const { return name_; }
  // False for the complete graph and a user's, which count as one open axis of all their sites.
  bool regular() const { return !cell_.bonds.empty(); }
  bool from_edges() const { return edges_ != nullptr; }
  const UnitCell& cell() const { return cell_; }
  int sites_per_cell() const { return static_cast<int>(cell_.sites.size()); }
  const std::vector<int64_t>& size() const { return size_; }
  // An axis of one cell is open unless the cell has several sites to wrap round.
  bool periodic(int axis) const { return periodic_[axis]; }
  // The step in site numbers from a cell to the next one along the axis.
  int64_t stride(int axis) const;
  const std::vector<double>& factors() const { return factors_; }
  int64_t sites() const { return sites_; }
  // An upper bound on open lattices.
  int64_t bonds() const { return bonds_; }
  // The mean over sites of half the summed |weight| of their bonds: D on a hypercubic lattice.
  double stiffness() const;
  bool has_negative_weights() const;
  bool connected() const;

  // Cartesian, in units of the cell's side.
  std::array<double, 3> Position(Site site) const;
  std::array<double, 3> Cartesian(const std::array<double, 3>& along_axes) const;

  // +1 and -1 for the two halves of a bipartite lattice.
  bool bipartite() const { return bipartite_; }
  int Sublattice(Site site) const;
  // Whether some bond is unhappy in every Ising state, when all are multiplied by `coupling`.
  bool Frustrated(double coupling) const;
  // A sign for each site that suits those bonds, or as many of the stronger ones as can be suited.
  // Empty if all would be +1. The lattice must outlive it.
  std::function<int(Site)> FavouredSigns(double coupling) const;

 private:
  struct GraphFacts;

  Lattice() = default;
  absl::Status SetSize(std::vector<int64_t> size);
  absl::Status SetBoundary(const std::vector<std::string>& boundary);
  absl::Status SetFactors(std::vector<double> factors);
  void FindHalves();
  // A bit for each periodic axis with an odd number of cells.
  unsigned OddRings() const;
  int SignAt(const internal::SignPattern& pattern, Site site) const;

  std::string name_;
  UnitCell cell_{.dimensions = 1, .sites = {{}}, .bonds = {}};
  std::vector<int64_t> size_;
  std::vector<bool> periodic_;
  std::vector<double> factors_;
  int64_t sites_ = 0;
  int64_t bonds_ = 0;
  // Of the endless lattice, which odd periodic sides may not fit.
  std::optional<internal::SignPattern> halves_;
  bool bipartite_ = false;
  std::shared_ptr<const EdgeList> edges_;
  std::shared_ptr<const GraphFacts> facts_;
};

}  // namespace wolff
