#include "engine/models/vector_field.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/random/rng.h"

namespace wolff::internal {
namespace {

constexpr int kComponent = Potential::kFirstComponent;

// Tries the two ends of each axis, where poles like to be, and then random directions.
absl::Status ProbeSphere(const Potential& potential, int n) {
  Rng rng({});
  return potential.Probe(2 * n + 32, [&](int k, Potential::Variables& variables) {
    const std::span<double> spin(variables.data() + kComponent, n);
    for (int c = 0; c < n; ++c)
      spin[c] = k >= 2 * n ? rng.Normal() : c == k / 2 ? 1 - k % 2 * 2 : 0;
    const double length = std::sqrt(DotProduct(spin, spin));
    for (double& component : spin) component /= length;
  });
}

}  // namespace

absl::StatusOr<VectorField> VectorField::Create(const RunConfig& config, const Lattice& lattice,
                                                int n, Checks checks) {
  absl::StatusOr<std::vector<double>> uniform = UniformField(config, n);
  if (!uniform.ok()) return uniform.status();
  absl::StatusOr<Potential> potential =
      Potential::Parse(config, lattice, {.theta = n == 2, .components = n});
  if (!potential.ok()) return potential.status();
  if (checks == Checks::kThorough) WOLFF_RETURN_IF_ERROR(ProbeSphere(*potential, n));
  WOLFF_RETURN_IF_ERROR(SiteField::Check(config, lattice.sites(), n, checks));
  return VectorField(*std::move(uniform), *std::move(potential), config);
}

VectorField::VectorField(std::vector<double> uniform, Potential potential, const RunConfig& config)
    : uniform_(std::move(uniform)),
      potential_(std::move(potential)),
      strength_(std::sqrt(DotProduct(uniform_, uniform_))),
      range_(2 * strength_ + potential_.Bound({}).width()),
      site_width_(SiteField::Width(config, static_cast<int>(uniform_.size()))),
      canonical_(!potential_.present() && site_width_ == 0),
      by_components_(!config.field_components.empty()) {}

void VectorField::Build(const RunConfig& config) {
  site_field_ = SiteField(config, potential_.lattice().sites(), static_cast<int>(uniform_.size()));
  range_ += 2 * site_field_.largest();
}

double VectorField::PotentialAtAngle(double angle) const {
  Potential::Variables variables{};
  variables[kComponent] = std::cos(angle);
  variables[kComponent + 1] = std::sin(angle);
  return potential_.Raw(potential_.lattice().sites() / 3, variables);
}

double VectorField::UniformPartAt(std::span<const double> spin) const {
  Potential::Variables variables{};
  std::ranges::copy(spin, variables.begin() + kComponent);
  return DotProduct(uniform_, spin) + potential_.Raw(potential_.lattice().sites() / 3, variables);
}

double VectorField::Extra(Site site, std::span<const double> spin) const {
  const double linear = DotProduct(site_field_.At(site), spin);
  return potential_.present() ? linear + PotentialAt(site, spin) : linear;
}

double VectorField::PotentialAt(Site site, std::span<const double> spin) const {
  Potential::Variables variables;
  // Rounding must not take a component out of the domain of acos or sqrt(1 - s1^2).
  for (size_t c = 0; c < spin.size(); ++c)
    variables[kComponent + c] = std::clamp(spin[c], -1.0, 1.0);
  return potential_.At(site, variables);
}

}  // namespace wolff::internal
