// The bonds of single sites on a CellGrid, side by side in a vector. Highway includes this once for
// each target.

#if defined(WOLFF_SPARSE_BONDS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WOLFF_SPARSE_BONDS_INL_H_
#undef WOLFF_SPARSE_BONDS_INL_H_
#else
#define WOLFF_SPARSE_BONDS_INL_H_
#endif

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/simd/lanes_to_keep.h"
#include "engine/update/clusters/cells/cell_flood.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using LinkTag = hn::CappedTag<int32_t, 8>;
using Links = hn::Vec<LinkTag>;
inline constexpr LinkTag kLinks;
inline constexpr int kLinkLanes = hn::MaxLanes(kLinks);
// Room for every bond of a block of sites, and for a whole batch beyond them.
inline constexpr int kMostCandidates = CellFlood::kBlock * CellGrid::kMostNeighbours + kTileSites;

HWY_INLINE Links LoadLinks(const void* values) {
  return hn::LoadU(kLinks, static_cast<const int32_t*>(values));
}

// 32 random bits, read as a signed number, lie below this with the given chance, to within 2^-32.
inline int32_t DrawBelow(double chance) {
  return static_cast<int32_t>(std::min(std::round(chance * 0x1p32), 0x1p32 - 1) - 0x1p31);
}

// The sign bit in the lanes of the neighbours in a set, from neighbour `first` on.
HWY_INLINE Links SignsOf(unsigned neighbours, int first) {
  const Links to_top = hn::Sub(hn::Set(kLinks, 31 - first), hn::Iota(kLinks, 0));
  return hn::And(hn::Shl(hn::Set(kLinks, neighbours), to_top), hn::SignBit(kLinks));
}

// A bit for each of a site's draws that is below its bound. bounds(k) gives them from the k-th on.
template <class Bounds>
HWY_INLINE unsigned DrawsBelow(const int32_t* draws, int count, Bounds bounds) {
  unsigned below = 0;
  for (int k = 0; k < count; k += kLinkLanes) {
    uint8_t bits[8] = {};
    hn::StoreMaskBits(kLinks, hn::Lt(LoadLinks(draws + k), bounds(k)), bits);
    below |= unsigned{bits[0]} << k;
  }
  return below;
}

// Packs some lanes of vectors into lists.
class Chosen {
 public:
  // The lowest bits choose them.
  HWY_INLINE explicit Chosen(Word bits) {
    const unsigned chosen = bits & ((1U << kLinkLanes) - 1);
    count_ = std::popcount(chosen);
    const hn::RebindToUnsigned<LinkTag> naturals;
    const auto positions = hn::Shr(hn::Set(naturals, static_cast<uint32_t>(kLanesToKeep[chosen])),
                                   hn::ShiftLeft<2>(hn::Iota(naturals, 0)));
    lanes_ = hn::And(hn::BitCast(kLinks, positions), hn::Set(kLinks, kLinkLanes - 1));
  }

  int count() const { return count_; }
  // It writes a whole vector.
  HWY_INLINE void Store(Links values, void* list) const {
    hn::StoreU(hn::TableLookupLanes(values, hn::IndicesFromVec(kLinks, lanes_)), kLinks,
               static_cast<int32_t*>(list));
  }

 private:
  Links lanes_;
  int count_;
};

// Appends those of up to 64 places that have a bit in `kept`, and returns the end of the list.
HWY_INLINE uint32_t* KeepPlaces(const uint32_t* places, int count, Word kept, uint32_t* list) {
  for (int i = 0; i < count; i += kLinkLanes) {
    const Chosen chosen((kept & kWholeTile >> (kTileSites - count)) >> i);
    chosen.Store(hn::And(LoadLinks(places + i), hn::Set(kLinks, INT32_MAX)), list);
    list += chosen.count();
  }
  return list;
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
