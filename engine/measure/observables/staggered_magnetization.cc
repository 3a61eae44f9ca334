// |m| and |m|^2 with the spins of one half of a bipartite lattice reversed.

#include <cmath>

#include "engine/measure/measurement.h"

namespace wolff::internal::observables {
namespace {

void DeclareStaggeredMagnetization(const Subject& subject, SeriesBuilder& series) {
  if (subject.spins.traits.height || !subject.lattice.bipartite()) return;
  const auto column =
      series.Mean("staggered_magnetization", [n = subject.sites()](const Sample& s) {
        return std::sqrt(NormSquared(s.sums.staggered)) / n;
      });
  if (!column) return;
  series.needs.staggered = true;
  series.Derived("staggered_magnetization_squared", *column,
                 [=](const Moments& m) { return m.variance[*column] + Square(m.mean[*column]); });
}

}  // namespace

extern const Measurement staggered_magnetization = {60, DeclareStaggeredMagnetization};

}  // namespace wolff::internal::observables
