// The second-moment correlation length, from the structure factor at 0 and at 2 pi / L.

#include <cmath>

#include "engine/measure/measurement.h"

namespace wolff::internal::observables {
namespace {

void DeclareCorrelationLength(const Subject& subject, SeriesBuilder& series) {
  const int axis = subject.wave_axis;
  if (axis < 0) return;
  const double n = subject.sites();
  const auto wave = series.Column("structure_factor", [n](const Sample& s) {
    return (NormSquared(s.sums.cosine) + NormSquared(s.sums.sine)) / n;
  });
  if (!wave) return;
  series.needs.wave = true;
  const auto spread = MagnetizationSpread(series, subject.spins);
  if (!spread) return;
  const int square = *series.Find("magnetization_squared");
  const double scale = SecondMomentScale(subject.lattice, axis);
  series.Derived("correlation_length", square, [=](const Moments& m) {
    // A uniform state leaves only rounding in the wave.
    const bool rippled = m.mean[*wave] > 1e-24 * n * m.mean[square];
    return rippled ? scale * std::sqrt(n * spread(m) / m.mean[*wave] - 1) : NAN;
  });
}

}  // namespace

extern const Measurement correlation_length = {50, DeclareCorrelationLength};

}  // namespace wolff::internal::observables
