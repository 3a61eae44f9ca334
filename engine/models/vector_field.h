#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/cluster/tile/planar_spins.h"
#include "engine/formula/batch.h"
#include "engine/models/potential.h"
#include "engine/models/site_field.h"

namespace wolff {

// B for a unit vector: H.s, with H from the uniform field and the site's own, plus the potential.
class VectorField {
 public:
  static absl::StatusOr<VectorField> Create(const RunConfig& config, const Lattice& lattice, int n);
  // Adds the fields of single sites, which take too long to make while planning.
  void Build(const RunConfig& config);

  // All but the uniform H.s.
  double Extra(Site site, std::span<const double> spin) const;

  const std::vector<double>& uniform() const { return uniform_; }
  double strength() const { return strength_; }
  // Whether Extra is 0.
  bool canonical() const { return canonical_; }
  double range() const { return range_; }
  const Potential& potential() const { return potential_; }
  const SiteField& site_field() const { return site_field_; }

 private:
  VectorField(std::vector<double> uniform, Potential potential, bool canonical);

  std::vector<double> uniform_;
  Potential potential_;
  SiteField site_field_;
  double strength_;
  double range_;
  bool canonical_;
};

// Evaluates a VectorField on many sites of the tile kernel at once. The field must outlive it.
class VectorFieldBatch {
 public:
  explicit VectorFieldBatch(const VectorField& field);

  // B after the transform `before`, less B after the transform `after`, for up to 64 sites.
  void GhostCosts(const TileGrid& grid, const PlanarSpins& spins, const PlanarTransform& before,
                  const PlanarTransform& after, std::span<const TileSite> places, double* costs);
  // B of the bare spins, over the lattice.
  double Sum(const TileGrid& grid, const PlanarSpins& spins);

 private:
  void Locate(const TileGrid& grid, TileSite place, int lane);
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

}  // namespace wolff
