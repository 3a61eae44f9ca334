// The mean of cos(k theta) under a k-fold field.

#include "engine/measure/measurement.h"

namespace wolff::internal::observables {
namespace {

void DeclareOrdering(const Subject& subject, SeriesBuilder& series) {
  if (!subject.spins.traits.angle || subject.harmonic == 0) return;
  const auto value = [n = subject.sites()](const Sample& s) { return s.sums.ordering / n; };
  series.needs.ordering = series.Mean("ordering", value).has_value();
}

}  // namespace

extern const Measurement ordering = {80, DeclareOrdering};

}  // namespace wolff::internal::observables
