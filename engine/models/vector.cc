// The O(n) models: the choice of their move and kernel.

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>

#include "engine/base/errors.h"
#include "engine/kernel/general_kernel.h"
#include "engine/kernel/planar_kernel.h"
#include "engine/models/description.h"
#include "engine/models/vector_model.h"

namespace wolff {
namespace {

absl::StatusOr<int> ComponentCount(const RunConfig& config) {
  const int named = config.model == "xy" ? 2 : config.model == "heisenberg" ? 3 : 0;
  if (named != 0 && config.n != 0 && config.n != named) {
    return BadValue("n", "is ", named, " for ", config.model, "; use the model vector for ",
                    config.n);
  }
  const int n = named != 0 ? named : config.n;
  if (n >= 2 && n <= kMaxComponents) return n;
  return BadValue("n", "vector needs a number of components from 2 to ", kMaxComponents,
                  n == 0 ? "" : absl::StrCat(", not ", n), n == 1 ? "; that is ising" : "");
}

double AtAngle(const Potential& potential, double angle) {
  Potential::Variables variables{};
  variables[Potential::kFirstComponent] = std::cos(angle);
  variables[Potential::kFirstComponent + 1] = std::sin(angle);
  return potential.Raw(potential.lattice().sites() / 3, variables);
}

int PlaneHarmonic(const Potential& potential) {
  if (!potential.present()) return 0;
  return FindHarmonic([&](double angle) { return AtAngle(potential, angle); });
}

// From the phase of the potential's k-th Fourier component.
double WellAngle(const Potential& potential, int k) {
  constexpr int kPoints = 32;
  std::complex<double> component;
  for (int point = 0; k > 0 && point < kPoints; ++point) {
    const double phase = 2 * std::numbers::pi * point / kPoints;
    component += std::polar(1.0, phase) * AtAngle(potential, phase / k);
  }
  return std::isfinite(std::abs(component)) ? std::arg(component) / std::max(k, 1) : 0;
}

// Half the typical angle between neighbours in the Gaussian limit, as in the paper. A potential
// counts as the linear field that has the same curvature at the bottom of a k-fold well.
double PaperSigma(const RunConfig& config, const Lattice& lattice, const VectorField& field,
                  int k) {
  const double swing = field.range() - 2 * field.strength();
  const double well = std::isfinite(swing) ? std::max(k * k, 1) * swing / 2 : 0;
  const double stiffness =
      lattice.stiffness() * std::abs(config.coupling) + (field.strength() + well) / 2;
  const auto freedoms = static_cast<double>(field.uniform().size() - 1);
  return std::min(std::sqrt(freedoms * config.temperature / stiffness) / 2, 10.0);
}

// Uniform mirrors are best until the spins are stiff. Small ones then move the spin waves, but
// cannot turn the whole lattice, so they go alone only in a strong linear field.
std::string ChooseVectorMove(const RunConfig& config, const VectorField& field, double sigma) {
  const double beta = 1 / config.temperature;
  if (field.potential().present()) return "symmetric";
  if (field.canonical() && beta * field.strength() > 1) return "small";
  const double one_freedom = sigma / std::sqrt(static_cast<double>(field.uniform().size() - 1));
  return one_freedom < 0.15 || beta * field.strength() > 1 ? "mixed" : "uniform";
}

template <int kCapacity>
void SetVectorKernels(const VectorField& field, VectorMoves moves, ModelDescription& description) {
  using Vectors = VectorModel<kCapacity>;
  description.spin_bytes = sizeof(typename Vectors::Spin);
  description.make_kernel = [field, moves](const KernelSetup& setup) -> std::unique_ptr<Kernel> {
    VectorField built = field;
    built.Build(setup.config);
    Vectors model(setup.config.coupling, std::move(built), moves);
    if (setup.tile) return std::make_unique<PlanarKernel<Vectors>>(setup, std::move(model));
    return std::make_unique<GeneralKernel<Vectors>>(setup, std::move(model));
  };
}

absl::StatusOr<VectorMoves> ResolveVectorMove(const RunConfig& config, const Lattice& lattice,
                                              const VectorField& field,
                                              ModelDescription& description) {
  using enum VectorMoves::Kind;
  WOLFF_RETURN_IF_ERROR(CheckChoice(
      "move", config.move, {"auto", "uniform", "small", "harmonic", "mixed", "symmetric"}));
  if (description.n != 2 && (config.harmonic != 0 || config.move == "harmonic")) {
    return BadValue(
        config.harmonic != 0 ? "harmonic" : "move",
        "k-fold mirrors are unbiased only for spins of 2 components; use the move symmetric");
  }
  const int k = config.harmonic != 0 || description.n != 2 ? config.harmonic
                                                           : PlaneHarmonic(field.potential());
  const double sigma = config.sigma.value_or(PaperSigma(config, lattice, field, k));
  std::string& move = description.move = config.move;
  if (move.empty() || move == "auto") move = ChooseVectorMove(config, field, sigma);
  if (move == "harmonic" && k == 0) {
    return BadValue("harmonic", "the move harmonic needs it, since the potential is not k-fold");
  }
  if (move == "symmetric" && !field.potential().present()) {
    return BadValue("move", "symmetric is for a potential, and there is none; use mixed");
  }
  if (move == "uniform" && config.sigma) {
    return BadValue("sigma", "does not apply to uniform mirrors; set the move to small");
  }
  if (move != "uniform") description.sigma = sigma;
  const std::map<std::string, VectorMoves::Kind> kinds = {{"uniform", kUniform},
                                                          {"small", kSmall},
                                                          {"harmonic", kHarmonic},
                                                          {"mixed", kMixed},
                                                          {"symmetric", kSymmetric}};
  return VectorMoves{kinds.at(move), sigma, k, WellAngle(field.potential(), k)};
}

}  // namespace

absl::StatusOr<ModelDescription> DescribeVector(const RunConfig& config, const Lattice& lattice) {
  const absl::StatusOr<int> count = ComponentCount(config);
  if (!count.ok()) return count.status();
  const int n = *count;
  const absl::StatusOr<VectorField> field = VectorField::Create(config, lattice, n);
  if (!field.ok()) return field.status();
  ModelDescription description{.n = n, .spin_kind = "vector"};
  const absl::StatusOr<VectorMoves> moves = ResolveVectorMove(config, lattice, *field, description);
  if (!moves.ok()) return moves.status();

  description.observables = {.components = n,
                             .transverse = !field->canonical() || !config.field_components.empty(),
                             .helicity = n == 2,
                             .harmonic = moves->harmonic,
                             .improved_weight = moves->kind == VectorMoves::kUniform ? n : 0.0,
                             .conjugate = FieldConjugate{}};
  if (!std::isfinite(field->range())) {
    description.warnings.emplace_back(
        "unbounded_potential: no bound could be proven for the potential, so every bond to the "
        "ghost is evaluated. If it has a pole, the results mean nothing.");
  }
  description.field_bytes = SiteField::Width(config, n) * sizeof(double);
  description.tile_obstacle = "";
  description.tile_spin_bytes = n * kTileSites * sizeof(float);
  description.tile_work_bytes = MarkedFlood::kBytesPerTile;
  // Single precision resolves the angles of stiff spins only so far.
  const double stiffness = std::abs(config.coupling) * lattice.stiffness() + field->strength();
  description.prefers_tile = stiffness < 1e3 * config.temperature &&
                             ClustersFillTiles(config, lattice, 1.0 / n, field->range());
  if (n == 2) SetVectorKernels<2>(*field, *moves, description);
  if (n == 3) SetVectorKernels<3>(*field, *moves, description);
  if (n > 3 && n <= 8) SetVectorKernels<8>(*field, *moves, description);
  if (n > 8) SetVectorKernels<kMaxComponents>(*field, *moves, description);
  return description;
}

}  // namespace wolff
