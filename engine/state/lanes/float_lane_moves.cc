// The members of FloatLanes that move spins in SIMD.

#include "engine/state/lanes/float_lanes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/state/lanes/float_lane_moves.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/state/lanes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

void RefreshFloatCopies(FloatLanes& lanes, std::span<const LaneGrid::Copy> copies) {
  float* const values = lanes.values();
  const LaneGrid::Shift* const shifts = lanes.grid().shifts().data();
  const FloatLanes::Mask* const masks = lanes.shift_masks();
  const FloatLanes::Permutation* const permutations = lanes.permutations();
  WithKnownCount(lanes.planes(), [&](auto known) HWY_ATTR {
    const size_t planes = known > 0 ? known : lanes.planes();
    for (const LaneGrid::Copy copy : copies) {
      float* const to = values + copy.to * planes * kPlane;
      if (const auto& permutation = permutations[copy.first_shift];
          kFloatLanes >= permutation.width) {
        for (int part = 0; part < kPlane; part += kFloatLanes) {
          const int32_t* const sources = permutation.sources.data() + part;
          const auto within = hn::IndicesFromVec(
              kFloats, hn::And(hn::Load(kInts, sources), hn::Set(kInts, kFloatLanes - 1)));
          const float* const from =
              values + copy.from * planes * kPlane + (*sources & -kFloatLanes);
          for (size_t c = 0; c < planes; ++c) {
            Write(hn::TableLookupLanes(Read(from + c * kPlane), within), to + c * kPlane + part);
          }
        }
        continue;
      }
      // Most copies have two shifts, which then take one store.
      for (uint32_t s = copy.first_shift, end = s + copy.shifts; s < end; s += 2) {
        const uint32_t t = std::min(s + 1, end - 1);
        const float* const first = values + copy.from * planes * kPlane + shifts[s].shift;
        const float* const second = values + copy.from * planes * kPlane + shifts[t].shift;
        for (int part = 0; part < kPlane; part += kFloatLanes) {
          const FloatMask from_first = PartOf(masks[s], part);
          const FloatMask from_either = hn::Or(from_first, PartOf(masks[t], part));
          for (size_t c = 0, at = part; c < planes; ++c, at += kPlane) {
            WriteIf(from_either,
                    hn::IfThenElse(from_first, hn::LoadU(kFloats, first + at),
                                   hn::LoadU(kFloats, second + at)),
                    to + at);
          }
        }
      }
    }
  });
}

// It takes in the margins, where 0 stays 0 and a copy stays a copy.
void RotateFloatLanes(FloatLanes& lanes, const FloatTransform& transform) {
  WithKnownCount(lanes.planes(), [&](auto known) HWY_ATTR {
    constexpr int kCapacity = decltype(known)::value > 0 ? decltype(known)::value : kMaxComponents;
    const int n = known > 0 ? known : lanes.planes();
    float matrix[kCapacity * kCapacity];
    for (int k = 0; k < n * n; ++k) {
      matrix[k] = static_cast<float>(transform.matrix[k / n * transform.stride + k % n]);
    }
    float* const end = lanes.values() + lanes.grid().split().places() * n * kPlane;
    for (float* place = lanes.values(); place != end; place += n * kPlane) {
      for (int part = 0; part < kPlane; part += kFloatLanes) {
        TurnVectors<kCapacity>(matrix, n, kPlane, place + part);
      }
    }
  });
}

// Maps each state or height s to table[s], or else to sign s + shift. Then sets what follows from
// it.
void MapFloatStates(FloatLanes& lanes, const float* table, int sign, int shift) {
  const LaneModel& model = lanes.model();
  const bool clock = model.space == LaneModel::kClock;
  const size_t planes = lanes.planes();
  for (const LaneGrid::Slot& slot : lanes.grid().slots()) {
    for (int part = 0; part < kPlane; part += kFloatLanes) {
      float* const first = lanes.values() + slot.place * planes * kPlane + part;
      float* const states = first + (planes - 1) * kPlane;
      const FloatMask real = PartOf(lanes.RealLanes(slot), part);
      Floats state = table != nullptr ? LookUp(table, model.states, Read(states))
                                      : Splat(sign) * Read(states) + Splat(shift);
      if (clock) {
        state = WrapState(state, model.states);
        WriteIf(real, LookUp(lanes.table(FloatLanes::kCosine), model.states, state), first);
        WriteIf(real, LookUp(lanes.table(FloatLanes::kSine), model.states, state), first + kPlane);
      }
      WriteIf(real, state, states);
    }
  }
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(RefreshFloatCopies);
HWY_EXPORT(RotateFloatLanes);
HWY_EXPORT(MapFloatStates);

void FloatLanes::Refresh(std::span<const LaneGrid::Copy> copies) {
  HWY_DYNAMIC_DISPATCH(RefreshFloatCopies)(*this, copies);
}

void FloatLanes::Complete() {
  if (model_.space == LaneModel::kClock) HWY_DYNAMIC_DISPATCH(MapFloatStates)(*this, nullptr, 1, 0);
  Refresh(grid_.copies());
}

void FloatLanes::Transform(const LaneTransform& transform) {
  if (model_.space == LaneModel::kVector) {
    return HWY_DYNAMIC_DISPATCH(RotateFloatLanes)(*this, transform.floats);
  }
  std::vector<float> table(transform.permutation.begin(), transform.permutation.end());
  if (!table.empty()) table.resize(table.size() + kWidth);
  HWY_DYNAMIC_DISPATCH(MapFloatStates)
  (*this, table.empty() ? nullptr : table.data(), transform.floats.sign, transform.floats.shift);
  Refresh(grid_.copies());
}

}  // namespace wolff::internal
#endif
