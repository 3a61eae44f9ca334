#include "engine/measure/recorder.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"

namespace wolff::internal {

// The build lists the files of observables/ in observables.inc.
namespace observables {
#define WOLFF_OBSERVABLE(name) extern const Measurement name;
#include "observables.inc"
#undef WOLFF_OBSERVABLE
}  // namespace observables

namespace {

SeriesBuilder Declare(const Subject& subject, const std::vector<std::string>* columns) {
  std::array all = {
#define WOLFF_OBSERVABLE(name) observables::name,
#include "observables.inc"
#undef WOLFF_OBSERVABLE
  };
  std::ranges::stable_sort(all, {}, &Measurement::rank);
  SeriesBuilder series(columns);
  for (const Measurement& measurement : all) measurement.declare(subject, series);
  return series;
}

// Helmert's axes for the q corners of a unit simplex: the first points at corner 0, and each is
// square to the corners before it. These are their normalisations.
std::vector<double> SimplexScales(int q) {
  std::vector<double> scales(q);
  for (int k = 0; k < q - 1; ++k) scales[k] = std::sqrt(q / ((q - 1.0) * (q - 1 - k) * (q - k)));
  return scales;
}

// Rewrites weights on the corners as q - 1 components along those axes, and a 0.
void FromCorners(const std::vector<double>& scales, std::vector<double>& weights) {
  double later = 0;
  double count = 0;
  for (size_t k = weights.size(); k-- > 0; ++count) {
    const double weight = weights[k];
    weights[k] = (count * weight - later) * scales[k];
    later += weight;
  }
}

}  // namespace

std::vector<std::string> Recorder::DefaultColumns(const Subject& subject) {
  return Declare(subject, nullptr).layout.columns;
}

absl::StatusOr<Recorder> Recorder::Create(const Subject& subject,
                                          const std::vector<std::string>& columns) {
  if (columns.empty() || columns[SeriesLayout::kEnergy] != "energy") {
    return absl::InvalidArgumentError("columns: the first must be energy");
  }
  SeriesBuilder series = Declare(subject, &columns);
  for (size_t c = 0; c < columns.size(); ++c) {
    if (series.values[c]) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("columns: ", columns[c],
                     " is repeated, or is nothing that this release can measure in this run"));
  }
  return Recorder(subject, std::move(series));
}

Recorder::Recorder(const Subject& subject, SeriesBuilder series)
    : series_(std::move(series)),
      sites_(subject.sites()),
      heights_(subject.spins.traits.height),
      anchored_(subject.spins.anchored),
      wave_axis_(series_.needs.wave || series_.needs.twist ? subject.wave_axis : -1),
      harmonic_(series_.needs.ordering ? subject.harmonic : 0),
      sums_(subject.spins.components) {
  if (subject.spins.simplex) simplex_scales_ = SimplexScales(subject.spins.components);
}

SumRequest Recorder::MakeRequest(const Lattice& lattice) const {
  SumRequest request{
      .axis = wave_axis_, .staggered = series_.needs.staggered, .harmonic = harmonic_};
  if (wave_axis_ < 0) return request;
  const UnitCell& cell = lattice.cell();
  const auto length = static_cast<double>(lattice.size()[wave_axis_]);
  for (int64_t layer = 0; layer < lattice.size()[wave_axis_]; ++layer) {
    for (int site = 0; site < lattice.sites_per_cell(); ++site) {
      const double place = static_cast<double>(layer) + cell.Place(site, wave_axis_);
      const double phase = 2 * std::numbers::pi * place / length;
      request.cosine.push_back(std::cos(phase));
      request.sine.push_back(std::sin(phase));
    }
  }
  if (!series_.needs.twist) return request;
  for (const UnitCell::Bond& bond : cell.bonds)
    request.twist.push_back(cell.LengthAlong(bond, wave_axis_));
  return request;
}

int64_t Recorder::RequestBytes(const Lattice& lattice) const {
  return wave_axis_ < 0 ? 0 : 16 * lattice.size()[wave_axis_] * lattice.sites_per_cell();
}

absl::StatusOr<const Sums*> Recorder::Sum(State& state) {
  WOLFF_RETURN_IF_ERROR(state.Sum(sums_));
  if (simplex_scales_.empty()) return &sums_;
  for (auto* weights : {&sums_.total, &sums_.cosine, &sums_.sine, &sums_.staggered}) {
    FromCorners(simplex_scales_, *weights);
  }
  return &sums_;
}

void Recorder::Record(const Sample& sample, std::span<std::vector<double>> columns) const {
  for (const auto& prepare : series_.preparations) prepare(sample);
  for (size_t c = 0; c < columns.size(); ++c) columns[c].push_back(series_.values[c](sample));
}

double Recorder::Order(const Sums& sums) const {
  if (heights_)
    return sums.WidthSquared(sites_) + (anchored_ ? Square(sums.MeanHeight(sites_)) : 0);
  return NormSquared(sums.total) + (series_.needs.staggered ? NormSquared(sums.staggered) : 0);
}

}  // namespace wolff::internal
