// The mean squares of the heights, about their own mean and about 0.

#include "engine/measure/measurement.h"

namespace wolff::internal::observables {
namespace {

void DeclareSurfaceWidth(const Subject& subject, SeriesBuilder& series) {
  const SpinSpace& spins = subject.spins;
  if (!spins.traits.height) return;
  const double n = subject.sites();
  series.Mean("width_squared", [n](const Sample& s) { return s.sums.WidthSquared(n); });
  if (!spins.anchored) return;
  const auto squared = series.Mean("height_squared", [n](const Sample& s) {
    return s.sums.WidthSquared(n) + Square(s.sums.MeanHeight(n));
  });
  if (squared && spins.field_term) {
    series.layout.field_conjugate = {*squared, spins.field_term->scale, spins.field_term->offset};
  }
}

}  // namespace

extern const Measurement surface_width = {70, DeclareSurfaceWidth};

}  // namespace wolff::internal::observables
