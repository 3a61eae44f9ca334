// The neighbours of a slot of floats. Highway includes this once for each target.

#if defined(WOLFF_NEIGHBOURS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WOLFF_NEIGHBOURS_INL_H_
#undef WOLFF_NEIGHBOURS_INL_H_
#else
#define WOLFF_NEIGHBOURS_INL_H_
#endif

#include <vector>

#include "engine/state/lanes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

// Those of one atom of the cell.
class Neighbours {
 public:
  // A bond's weight is `scale` times its factors.
  Neighbours(const FloatLanes& lanes, int atom, double scale)
      : factors_(lanes.bond_factors()), factor_stride_(lanes.grid().most_links() * kPlane) {
    for (const LaneGrid::Link& link : lanes.grid().links(atom)) {
      links_.push_back({ptrdiff_t{link.offset} * lanes.planes() * kPlane,
                        static_cast<float>(scale * lanes.grid().Factor(link))});
    }
  }

  static std::vector<Neighbours> OfEachAtom(const FloatLanes& lanes, double scale) {
    std::vector<Neighbours> all;
    all.reserve(lanes.grid().split().atoms);
    for (int atom = 0; atom < lanes.grid().split().atoms; ++atom)
      all.emplace_back(lanes, atom, scale);
    return all;
  }

  // Calls visit(weights, the far spin's first plane), where `own` is the near one's.
  template <class Visit>
  HWY_INLINE void ForEach(const LaneGrid::Slot& slot, const float* own, int part,
                          Visit visit) const {
    if (factors_ == nullptr) {
      for (const Link& link : links_) visit(Splat(link.weight), own + link.offset);
      return;
    }
    const float* factors = factors_ + slot.index * factor_stride_ + part;
    for (const Link& link : links_) {
      visit(Splat(link.weight) * Read(factors), own + link.offset);
      factors += kPlane;
    }
  }

  // Adds the weighted sum of the first n planes of the neighbours to `sums`, which holds kVectors
  // vectors for each plane, from `part` on.
  template <int kVectors>
  HWY_INLINE void Add(const LaneGrid::Slot& slot, const float* own, int part, int n,
                      Floats (*sums)[kVectors]) const {
    const float* factors =
        factors_ == nullptr ? nullptr : factors_ + slot.index * factor_stride_ + part;
    const auto add = [&](const Link& link, int v, Floats weight) HWY_ATTR {
      for (int c = 0; c < n; ++c) {
        const Floats far = Read(own + link.offset + c * kPlane + v * kFloatLanes);
        sums[c][v] = hn::MulAdd(weight, far, sums[c][v]);
      }
    };
    if (factors == nullptr) {
      for (const Link& link : links_) {
        for (int v = 0; v < kVectors; ++v) add(link, v, Splat(link.weight));
      }
      return;
    }
    for (const Link& link : links_) {
      for (int v = 0; v < kVectors; ++v) {
        add(link, v, Splat(link.weight) * Read(factors + v * kFloatLanes));
      }
      factors += kPlane;
    }
  }

 private:
  struct Link {
    ptrdiff_t offset;
    float weight;
  };

  std::vector<Link> links_;
  const float* factors_;
  size_t factor_stride_;
};

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
