#include "engine/measure/observer.h"

#include <cmath>
#include <numbers>
#include <numeric>

#include "absl/strings/str_cat.h"

namespace wolff {
namespace {

using std::numbers::pi;

double Square(double x) { return x * x; }

double NormSquared(const std::vector<double>& vector) {
  return std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0);
}

double MeanHeight(const Sums& sums, double sites) { return sums.centre + sums.total[0] / sites; }

double WidthSquared(const Sums& sums, double sites) {
  return sums.squares / sites - Square(sums.total[0] / sites);
}

// The last of the longest periodic axes, along which a layer is contiguous, unless one is chosen.
int WaveAxis(const Lattice& lattice, int chosen) {
  if (chosen >= 0 && lattice.periodic(chosen) && lattice.size()[chosen] > 1) return chosen;
  int best = -1;
  for (int axis = 0; axis < std::ssize(lattice.size()); ++axis) {
    const int64_t to_beat = best < 0 ? 2 : lattice.size()[best];
    if (lattice.periodic(axis) && lattice.size()[axis] >= to_beat) best = axis;
  }
  return best;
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

Observer::Observer(const Lattice& lattice, const Observables& model, int correlation_axis)
    : model_(model),
      sites_(static_cast<double>(lattice.sites())),
      axis_(model.anchored ? WaveAxis(lattice, correlation_axis) : -1),
      correlation_axis_(correlation_axis),
      staggered_(!model.heights && lattice.bipartite()) {
  if (model.simplex) simplex_scales_ = SimplexScales(model.components);
  const double n = sites_;
  AddMean("energy", [n](const Sample& s) { return -(s.sums.bonds + s.sums.field) / n; });
  layout_.observables.push_back({"specific_heat", SeriesLayout::kEnergy, [n](const Moments& m) {
                                   return n * m.variance[SeriesLayout::kEnergy] /
                                          Square(m.temperature);
                                 }});
  AddMean("cluster_size", [](const Sample& s) { return s.cluster_size; });
  layout_.observables.back().reweightable = false;
  if (model.anchored) AddMagnetization(lattice);
  if (model.heights) AddHeights();
  AddAngles();
  if (axis_ >= 0) survey_bytes_ = 16 * lattice.size()[axis_] * lattice.sites_per_cell();
  if (correlation_axis < 0) return;
  const int64_t length = lattice.size()[correlation_axis];
  const int64_t farthest = lattice.periodic(correlation_axis) ? length / 2 : length - 1;
  for (int64_t distance = 0; distance <= std::min(farthest, kLongestCorrelation); ++distance) {
    const std::string name = absl::StrCat("correlation_", distance);
    layout_.correlation_function.push_back(
        {name, AddColumn(name, [distance](const Sample& s) { return s.correlation[distance]; })});
  }
}

int Observer::AddColumn(const std::string& name, Value value) {
  layout_.columns.push_back(name);
  values_.push_back(std::move(value));
  return static_cast<int>(values_.size()) - 1;
}

int Observer::AddMean(const std::string& name, Value value) {
  layout_.observables.push_back({name, AddColumn(name, std::move(value))});
  return layout_.observables.back().column;
}

void Observer::AddMagnetization(const Lattice& lattice) {
  const double n = sites_;
  const auto component = [n](const Sample& s, int c) {
    return s.sums.centre + s.sums.total[c] / n;
  };
  const int first = AddMean("magnetization", [=](const Sample& s) { return component(s, 0); });
  const int all = model_.components - (model_.simplex ? 1 : 0);
  // Where symmetry makes the others vanish, their noise would only add a bias.
  const int kept = model_.transverse ? all : 1;
  for (int c = 1; c < kept; ++c) {
    AddColumn(absl::StrCat("magnetization_", c + 1),
              [=](const Sample& s) { return component(s, c); });
  }
  const auto squared = [=](const Sample& s) {
    double sum = 0;
    for (int c = 0; c < all; ++c) sum += Square(component(s, c));
    return sum;
  };
  const int size =
      AddMean("abs_magnetization", [=](const Sample& s) { return std::sqrt(squared(s)); });
  const int square = AddMean("magnetization_squared", squared);

  const auto spread = [=](const Moments& m) {
    double variance = m.mean[square];
    for (int c = 0; c < kept; ++c) variance -= Square(m.mean[first + c]);
    return std::max(variance, 0.0);
  };
  const auto binder = [=](const Moments& m) {
    return 1 + m.variance[square] / Square(m.mean[square]);
  };
  const auto derive = [&](const char* name, int column, std::function<double(const Moments&)> f) {
    layout_.observables.push_back({name, column, std::move(f)});
  };
  derive("susceptibility", square, [=](const Moments& m) { return n * spread(m) / m.temperature; });
  derive("connected_susceptibility", size,
         [=](const Moments& m) { return n * m.variance[size] / m.temperature; });
  derive("binder_ratio", square, binder);
  derive("binder_cumulant", square, [=](const Moments& m) { return 1 - binder(m) / 3; });
  if (model_.conjugate && !model_.heights) {
    layout_.field_conjugate = {first, model_.conjugate->scale, model_.conjugate->offset};
  }

  if (const double weight = model_.improved_weight; weight > 0) {
    AddMean("improved_magnetization_squared",
            [=](const Sample& s) { return weight * s.improved / n; });
    layout_.observables.back().reweightable = false;
  }
  if (axis_ >= 0) {
    const int wave = AddColumn("structure_factor", [n](const Sample& s) {
      return (NormSquared(s.sums.cosine) + NormSquared(s.sums.sine)) / n;
    });
    const double spacing = lattice.cell().skewed ? std::numbers::sqrt3 / 2 : 1;
    const double scale = spacing / (2 * std::sin(pi / static_cast<double>(lattice.size()[axis_])));
    derive("correlation_length", square, [=](const Moments& m) {
      // A uniform state leaves only rounding in the wave.
      const bool rippled = m.mean[wave] > 1e-24 * n * m.mean[square];
      return rippled ? scale * std::sqrt(n * spread(m) / m.mean[wave] - 1) : NAN;
    });
  }
  if (staggered_) {
    const int staggered = AddMean("staggered_magnetization", [n](const Sample& s) {
      return std::sqrt(NormSquared(s.sums.staggered)) / n;
    });
    derive("staggered_magnetization_squared", staggered,
           [=](const Moments& m) { return m.variance[staggered] + Square(m.mean[staggered]); });
  }
}

void Observer::AddHeights() {
  const double n = sites_;
  AddMean("width_squared", [n](const Sample& s) { return WidthSquared(s.sums, n); });
  if (!model_.anchored) return;
  const int squared = AddMean("height_squared", [n](const Sample& s) {
    return WidthSquared(s.sums, n) + Square(MeanHeight(s.sums, n));
  });
  if (model_.conjugate) {
    layout_.field_conjugate = {squared, model_.conjugate->scale, model_.conjugate->offset};
  }
}

void Observer::AddAngles() {
  const double n = sites_;
  if (model_.harmonic > 0)
    AddMean("ordering", [n](const Sample& s) { return s.sums.ordering / n; });
  if (!model_.helicity || axis_ < 0) return;
  const int cosine =
      AddColumn("twist_cosine", [n](const Sample& s) { return s.sums.twist_cosine / n; });
  const int sine = AddColumn("twist_sine", [n](const Sample& s) { return s.sums.twist_sine / n; });
  layout_.observables.push_back({"helicity_modulus", sine, [=](const Moments& m) {
                                   return m.mean[cosine] - n * m.variance[sine] / m.temperature;
                                 }});
}

Survey Observer::MakeSurvey(const Lattice& lattice) const {
  Survey survey{.axis = axis_, .staggered = staggered_, .harmonic = model_.harmonic};
  if (axis_ < 0) return survey;
  const UnitCell& cell = lattice.cell();
  const auto place = [&](int site, int axis) { return axis < 3 ? cell.sites[site][axis] : 0; };
  const auto length = static_cast<double>(lattice.size()[axis_]);
  for (int64_t layer = 0; layer < lattice.size()[axis_]; ++layer) {
    for (int site = 0; site < lattice.sites_per_cell(); ++site) {
      const double phase = 2 * pi * (static_cast<double>(layer) + place(site, axis_)) / length;
      survey.cosine.push_back(std::cos(phase));
      survey.sine.push_back(std::sin(phase));
    }
  }
  if (!model_.helicity) return survey;
  for (const UnitCell::Bond& bond : cell.bonds) {
    const auto along = [&](int axis) {
      return bond.step[axis] + place(bond.to, axis) - place(bond.from, axis);
    };
    survey.twist.push_back(along(axis_) + (cell.skewed ? along(1 - axis_) / 2 : 0));
  }
  return survey;
}

Observer::Sample Observer::MakeSample() const {
  return {.sums = Sums(model_.components),
          .correlation = std::vector<double>(layout_.correlation_function.size())};
}

void Observer::ToVectors(Sums& sums) const {
  if (!model_.simplex) return;
  for (auto* weights : {&sums.total, &sums.cosine, &sums.sine, &sums.staggered}) {
    FromCorners(simplex_scales_, *weights);
  }
}

void Observer::Record(Sample& sample, std::span<std::vector<double>> columns) const {
  ToVectors(sample.sums);
  for (size_t c = 0; c < values_.size(); ++c) columns[c].push_back(values_[c](sample));
}

double Observer::Order(Sums& sums) const {
  if (model_.heights) {
    return WidthSquared(sums, sites_) + (model_.anchored ? Square(MeanHeight(sums, sites_)) : 0);
  }
  ToVectors(sums);
  return NormSquared(sums.total) + (staggered_ ? NormSquared(sums.staggered) : 0);
}

}  // namespace wolff
