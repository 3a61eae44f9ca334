#pragma once

#include <span>

#include "absl/functional/function_ref.h"
#include "engine/formula/batch.h"
#include "engine/models/vector_field.h"
#include "engine/state/tiles/float_spins.h"

namespace wolff::internal {

// Evaluates a VectorField on many sites of the tiles at once. The field must outlive it.
class VectorFieldBatch {
 public:
  explicit VectorFieldBatch(const VectorField& field);

  // B after the transform `before`, less B after the transform `after`, for up to 64 sites.
  void GhostCosts(absl::FunctionRef<Site(TileSite)> site_at, const FloatSpins& spins,
                  const FloatTransform& before, const FloatTransform& after,
                  std::span<const TileSite> places, double* costs);
  // B of the bare spins, over the lattice.
  double Sum(const TileGrid& grid, const FloatSpins& spins);

 private:
  void Locate(Site site, int lane);
  // B of the spins that are in the formula's variables, in the lanes that are `live`.
  const double* Evaluate(Word live);

  const VectorField& field_;
  const int n_;
  const bool local_;
  FormulaBatch formula_;
  alignas(64) float gathered_[kMaxComponents * FormulaBatch::kLanes] = {};
  alignas(64) double result_[FormulaBatch::kLanes] = {};
  Site sites_[FormulaBatch::kLanes] = {};
};

}  // namespace wolff::internal
