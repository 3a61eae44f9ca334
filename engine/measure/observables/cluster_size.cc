// The mean size of the clusters since the last sample.

#include "engine/measure/measurement.h"

namespace wolff::internal::observables {
namespace {

void DeclareClusterSize(const Subject& subject, SeriesBuilder& series) {
  if (!subject.clusters) return;
  series.Mean(
      "cluster_size", [](const Sample& s) { return s.cluster_size; }, /*reweightable=*/false);
}

}  // namespace

extern const Measurement cluster_size = {20, DeclareClusterSize};

}  // namespace wolff::internal::observables
