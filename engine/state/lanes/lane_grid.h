#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/base/abort_check.h"
#include "engine/lattice/lattice.h"
#include "engine/state/lanes/lane_split.h"

namespace wolff::internal {

// A set of lanes, a bit for each.
struct alignas(64) LaneSet {
  static constexpr int kWords = kBitLaneCount / 64;

  bool Has(int lane) const { return (words[lane / 64] >> (lane % 64)) & 1; }
  void Add(int lane) { words[lane / 64] |= uint64_t{1} << (lane % 64); }
  template <class Visit>
  void ForEach(Visit visit) const {
    for (int w = 0; w < kWords; ++w) {
      for (uint64_t left = words[w]; left != 0; left &= left - 1) {
        visit(64 * w + std::countr_zero(left));
      }
    }
  }
  auto operator<=>(const LaneSet&) const = default;

  std::array<uint64_t, kWords> words{};
};

// Where a split lattice's spins lie, and in what order they are updated. Each lane's box has a
// margin of copies of its neighbours' spins, so a bond is a fixed offset between places, the same
// in every lane and cell. Lanes that hold neither a site nor a copy are never counted.
class LaneGrid {
 public:
  struct Slot {
    uint32_t place;
    // From 0 to slots() - 1, for tables that have no margin.
    uint32_t index;
    // In lane 0. Add lane_site() for the others.
    Site site;
    // A bit for each axis on which it lies beyond the end of the last box.
    uint8_t overhang;
  };
  // A bond as seen from one of its ends.
  struct Link {
    int32_t offset;
    // Among the cell's bonds.
    int32_t bond;
    bool forward;
  };
  // Lane k of the destination takes lane k + shift of the source.
  struct Shift {
    LaneSet lanes;
    int shift;

    auto operator<=>(const Shift&) const = default;
  };
  struct Copy {
    uint32_t to;
    uint32_t from;
    // A range of shifts().
    uint32_t first_shift;
    uint32_t shifts;
  };
  // Slots of one atom that share no bond, and the copies to make once they have changed.
  struct Pass {
    int atom;
    std::span<const Slot> slots;
    std::span<const Copy> copies;
  };
  // A few slots of one atom in one layer across the split's last axis, with the same overhang.
  struct Row {
    static constexpr size_t kMostSlots = 64;

    int atom;
    // On a bipartite lattice, a site's half is this sign, times -1 in reversed_lanes().
    int sign;
    int64_t layer;
    std::span<const Slot> slots;
  };

  // The lattice must outlive it. If the check aborts, the grid is of no use.
  LaneGrid(const Lattice& lattice, LaneSplit split, AbortCheck& abort);
  LaneGrid(const LaneGrid&) = delete;
  LaneGrid& operator=(const LaneGrid&) = delete;

  // An upper bound on its memory.
  static int64_t Bytes(const LaneSplit& split);

  const Lattice& lattice() const { return lattice_; }
  const LaneSplit& split() const { return split_; }
  // By index.
  std::span<const Slot> slots() const { return slots_; }
  std::span<const Link> links(int atom) const { return links_[atom]; }
  int most_links() const { return most_links_; }
  double Factor(const Link& link) const {
    return lattice_.factors()[lattice_.cell().bonds[link.bond].direction];
  }
  // A sweep. It works through a few layers at a time, so that they stay in the cache.
  std::span<const Pass> passes() const { return passes_; }
  std::span<const Row> rows() const { return rows_; }
  std::span<const Copy> copies() const { return copies_; }
  std::span<const Shift> shifts() const { return shifts_; }

  // The lanes that hold a site, by a slot's overhang.
  std::span<const LaneSet> real_lanes() const { return real_lanes_; }
  const LaneSet& RealLanes(const Slot& slot) const { return real_lanes_[slot.overhang]; }
  Site lane_site(int lane) const { return lane_sites_[lane]; }
  // The first layer of a lane's box.
  int64_t FirstLayer(int lane) const {
    return boxes_[lane][split_.axes.size() - 1] * split_.axes.back().length;
  }
  const LaneSet& reversed_lanes() const { return reversed_lanes_; }
  // The sum of the sites' halves, as +1 and -1.
  int64_t excess_of_first_half() const { return excess_of_first_half_; }

  // Whether some bond of some site is missing, by an open boundary.
  bool has_open_ends() const;
  // Calls visit(slot index, lane, link's number, factor) at both ends of each bond that the
  // disorder leaves, with its factor of 1 or -1.
  template <class Visit>
  void ForEachBondEnd(const BondDisorder& disorder, AbortCheck& abort, Visit visit) const {
    uint64_t number = 0;
    const auto add = [&](Site from, Site to, uint32_t bond) {
      const int factor = disorder.Factor(number++);
      for (int end = 0; factor != 0 && end < 2; ++end) {
        const auto [index, lane] = Locate(end == 0 ? from : to);
        visit(index, lane, link_of_bond_[bond][end], factor);
      }
    };
    lattice_.ListBonds(add, [&] { return abort.Poll(); });
  }

 private:
  // Within a box, along each of the split's axes. The margin's are negative or too large.
  using Coordinates = std::array<int64_t, kMaxDimensions>;

  void ListLanes();
  void ListLinks();
  void ListSlots();
  void ListRows();
  void ListCopies(AbortCheck& abort);
  void ListPasses(AbortCheck& abort);
  std::vector<std::pair<uint32_t, Shift>> SourcesOf(uint32_t place) const;
  uint32_t PlaceOf(const Coordinates& at, int atom) const;
  // A slot's index, and a lane.
  std::pair<uint32_t, int> Locate(Site site) const;

  const Lattice& lattice_;
  const LaneSplit split_;
  Coordinates place_strides_{};
  std::vector<Coordinates> boxes_;
  std::vector<Site> lane_sites_;
  std::vector<LaneSet> real_lanes_;
  LaneSet reversed_lanes_;
  int64_t excess_of_first_half_ = 0;
  std::vector<std::vector<Link>> links_;
  std::vector<std::array<int, 2>> link_of_bond_;
  int most_links_ = 0;
  std::vector<Slot> slots_;
  std::vector<Slot> row_slots_;
  std::vector<Slot> swept_slots_;
  std::vector<Copy> copies_;
  std::vector<Shift> shifts_;
  std::vector<Pass> passes_;
  std::vector<Row> rows_;
};

}  // namespace wolff::internal
