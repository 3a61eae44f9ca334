#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "engine/models/potential.h"
#include "engine/models/site_field.h"

namespace wolff::internal {

inline double DotProduct(std::span<const double> shorter, std::span<const double> longer) {
  return std::inner_product(shorter.begin(), shorter.end(), longer.begin(), 0.0);
}

// B for a unit vector: H.s, with H from the uniform field and the site's own, plus the potential.
class VectorField {
 public:
  static absl::StatusOr<VectorField> Create(const RunConfig& config, const Lattice& lattice, int n,
                                            Checks checks);
  // Adds the fields of single sites, which take too long to make while planning.
  void Build(const RunConfig& config);

  // All but the uniform H.s.
  double Extra(Site site, std::span<const double> spin) const;
  double PotentialAt(Site site, std::span<const double> spin) const;

  // The uniform H.s and the potential, on a site that is in no special place. It may not be finite.
  double UniformPartAt(std::span<const double> spin) const;
  // For n = 2: the potential at an angle, on a site that is in no special place.
  double PotentialAtAngle(double angle) const;

  const std::vector<double>& uniform() const { return uniform_; }
  double strength() const { return strength_; }
  // Whether Extra is 0.
  bool canonical() const { return canonical_; }
  // Whether `field_components` stands in place of `field`.
  bool by_components() const { return by_components_; }
  // The values that Build gives each site.
  int site_width() const { return site_width_; }
  double range() const { return range_; }
  const Potential& potential() const { return potential_; }
  const SiteField& site_field() const { return site_field_; }

 private:
  VectorField(std::vector<double> uniform, Potential potential, const RunConfig& config);

  std::vector<double> uniform_;
  Potential potential_;
  SiteField site_field_;
  double strength_;
  double range_;
  int site_width_;
  bool canonical_;
  bool by_components_;
};

}  // namespace wolff::internal
