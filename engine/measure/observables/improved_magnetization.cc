// <m^2> from the clusters, which has less variance where they are small.

#include "engine/measure/measurement.h"

namespace wolff::internal::observables {
namespace {

void DeclareImprovedMagnetization(const Subject& subject, SeriesBuilder& series) {
  if (subject.improved_weight == 0) return;
  const auto value = [weight = subject.improved_weight, n = subject.sites()](const Sample& s) {
    return weight * s.improved / n;
  };
  series.Mean("improved_magnetization_squared", value, /*reweightable=*/false);
}

}  // namespace

extern const Measurement improved_magnetization = {40, DeclareImprovedMagnetization};

}  // namespace wolff::internal::observables
