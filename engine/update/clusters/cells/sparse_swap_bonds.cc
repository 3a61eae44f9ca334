#include "engine/update/clusters/cells/sparse_swap_bonds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/clusters/cells/sparse_swap_bonds.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/update/clusters/cells/sparse_bonds-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

// A candidate is the far end of a bond whose coin has fallen open. Its top bit says which of the
// two states it must be in: 0 for a, and 1 for b.
class SimdSparseSwapBonds final : public SparseSwapBonds {
 public:
  SimdSparseSwapBonds(const CellGrid& grid, const PackedSpins& spins, double gap, uint64_t key)
      : SparseSwapBonds(key), grid_(grid), spins_(spins), atoms_(grid.atoms()) {
    for (int atom = 0; atom < grid.atoms(); ++atom) {
      for (int k = 0; k < CellGrid::kMostNeighbours; ++k) {
        const int link = grid.LinkOf(atom, k);
        const double own = link < 0 ? 0 : gap * grid.bonds()[link / 2].factor;
        atoms_[atom].bounds[k] = DrawBelow(-std::expm1(-std::abs(own)));
        atoms_[atom].opposes[k] = own < 0 ? INT32_MIN : 0;
      }
    }
  }

  HWY_FLATTEN uint32_t* Reach(std::span<const uint32_t> sites, uint32_t* reached, int a,
                              int b) override {
    if (spins_.digits() > 1) {
      return ReachWith(sites, reached, [&](uint32_t place) HWY_ATTR {
        const int state = spins_.Get({place / kTileSites, static_cast<int>(place % kTileSites)});
        return state == a ? 0U : state == b ? 1U : 2U;
      });
    }
    // A spare word stands before each patch's one digit. Which state is a makes no difference.
    return ReachWith(sites, reached, [words = spins_.Of(0)](uint32_t place) HWY_ATTR {
      return static_cast<uint32_t>(words[place / kTileSites * 2] >> (place % kTileSites)) & 1;
    });
  }

 private:
  // By neighbour.
  struct Atom {
    int32_t bounds[CellGrid::kMostNeighbours];
    int32_t opposes[CellGrid::kMostNeighbours];
  };

  // which(place) is 0 for a, 1 for b and 2 for any other state.
  template <class Which>
  HWY_INLINE uint32_t* ReachWith(std::span<const uint32_t> sites, uint32_t* reached, Which which) {
    const CellGrid::Finder find = grid_.finder();
    const Atom* const atoms = atoms_.data();
    const int stride = static_cast<int>(find.stride);
    const auto* draws = reinterpret_cast<const int32_t*>(
        randoms_.Take(static_cast<int>(sites.size()) * stride / 2));
    // All the loads that a store's address depends on come first.
    CellGrid::Neighbours found[CellFlood::kBlock];
    uint32_t tagged[CellFlood::kBlock];
    for (size_t i = 0; i < sites.size(); ++i, draws += stride) {
      CellGrid::Neighbours neighbours = find(sites[i]);
      const int32_t* const bounds = atoms[neighbours.atom].bounds;
      neighbours.present &=
          DrawsBelow(draws, stride, [&](int k) HWY_ATTR { return LoadLinks(bounds + k); });
      found[i] = neighbours;
      tagged[i] = sites[i] | which(sites[i]) << 31;
    }
    int count = 0;
    for (size_t i = 0; i < sites.size(); ++i) {
      const CellGrid::Neighbours neighbours = found[i];
      const Links own = hn::Set(kLinks, static_cast<int32_t>(tagged[i]));
      for (int k = 0; k < stride; k += kLinkLanes) {
        Links far = hn::Xor(hn::Add(own, LoadLinks(neighbours.steps + k)),
                            LoadLinks(atoms[neighbours.atom].opposes + k));
        if (find.by_place) far = hn::Xor(far, SignsOf(neighbours.reversed, k));
        const Chosen open(neighbours.present >> k);
        open.Store(far, candidates_ + count);
        count += open.count();
      }
    }
    for (int first = 0; first < count; first += kTileSites) {
      const uint32_t* const some = candidates_ + first;
      const int taken = std::min(count - first, kTileSites);
      Word happy = 0;
      for (int i = taken; i-- > 0;)
        happy = 2 * happy + (which(some[i] & INT32_MAX) == some[i] >> 31);
      reached = KeepPlaces(some, taken, happy, reached);
    }
    return reached;
  }

  uint32_t candidates_[kMostCandidates] = {};
  const CellGrid& grid_;
  const PackedSpins& spins_;
  std::vector<Atom> atoms_;
};

SparseSwapBonds* NewSparseSwapBonds(const CellGrid& grid, const PackedSpins& spins, double gap,
                                    uint64_t key) {
  return new SimdSparseSwapBonds(grid, spins, gap, key);
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(NewSparseSwapBonds);
std::unique_ptr<SparseSwapBonds> SparseSwapBonds::Create(const CellGrid& grid,
                                                         const PackedSpins& spins, double gap,
                                                         uint64_t key) {
  return std::unique_ptr<SparseSwapBonds>(
      HWY_DYNAMIC_DISPATCH(NewSparseSwapBonds)(grid, spins, gap, key));
}

}  // namespace wolff::internal
#endif
