#pragma once

#include "engine/models/clock.h"
#include "engine/models/heights.h"
#include "engine/models/vector.h"
#include "engine/state/sums.h"
#include "engine/state/tiles/float_spins.h"

namespace wolff::internal {

// How each model's spins, transforms and moves look as floats.

inline FloatKind FloatKindOf(const ClockModel& model) {
  return {.space = FloatKind::kClock, .q = model.states()};
}
inline FloatKind FloatKindOf(const HeightModel&) { return {.space = FloatKind::kHeight}; }
template <int kCapacity>
FloatKind FloatKindOf(const VectorModel<kCapacity>& model) {
  return {.space = FloatKind::kVector, .components = model.n()};
}

inline FloatTransform AsFloats(const DihedralModel&, DihedralTransform g) {
  return {.sign = g.sign, .shift = g.shift};
}
template <int kCapacity>
FloatTransform AsFloats(const VectorModel<kCapacity>&,
                        const typename VectorModel<kCapacity>::Transform& matrix) {
  return {matrix, kCapacity};
}

inline void SetMirror(const DihedralModel&, DihedralMove move, Mirror& mirror) {
  mirror.m = move.m;
}
template <int kCapacity>
void SetMirror(const VectorModel<kCapacity>& model,
               const typename VectorModel<kCapacity>::Move& move, Mirror& mirror) {
  model.Export({move.normal}, mirror.normal.data());
}

// B over the lattice, where the model's canonical_field() holds.
inline double CanonicalFieldSum(const ClockModel& model, const Sums& sums, int64_t) {
  return model.field_vector()[0] * sums.total[0] + model.field_vector()[1] * sums.total[1];
}
inline double CanonicalFieldSum(const HeightModel& model, const Sums& sums, int64_t sites) {
  return -model.field() * (sums.squares + sums.centre * (2 * sums.total[0] +
                                                         sums.centre * static_cast<double>(sites)));
}
template <int kCapacity>
double CanonicalFieldSum(const VectorModel<kCapacity>& model, const Sums& sums, int64_t) {
  return DotProduct(model.field().uniform(), sums.total);
}

template <class M>
inline constexpr bool kIsVectorModel = false;
template <int kCapacity>
inline constexpr bool kIsVectorModel<VectorModel<kCapacity>> = true;

}  // namespace wolff::internal
