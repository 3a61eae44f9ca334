// The correlation of two spins against their distance along an axis.

#include <memory>

#include "absl/strings/str_cat.h"
#include "engine/measure/measurement.h"

namespace wolff::internal::observables {
namespace {

void DeclareCorrelationFunction(const Subject& subject, SeriesBuilder& series) {
  constexpr int64_t kFarthest = 512;
  const int axis = subject.correlation_axis;
  if (axis < 0) return;
  const int64_t length = subject.lattice.size()[axis];
  const int64_t farthest = subject.lattice.periodic(axis) ? length / 2 : length - 1;
  const auto values = std::make_shared<std::vector<double>>(std::min(farthest, kFarthest) + 1);
  series.preparations.emplace_back(
      [=](const Sample& s) { s.state.Correlate(axis, s.index, *values); });
  for (size_t distance = 0; distance < values->size(); ++distance) {
    const std::string name = absl::StrCat("correlation_", distance);
    const auto column = series.Column(name, [=](const Sample&) { return (*values)[distance]; });
    // The function is listed by distance, so it ends at a gap.
    std::vector<Estimator>& function = series.layout.correlation_function;
    if (column && function.size() == distance) function.push_back({name, *column});
  }
}

}  // namespace

extern const Measurement correlation_function = {100, DeclareCorrelationFunction};

}  // namespace wolff::internal::observables
