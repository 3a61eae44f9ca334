// The overlap of two replicas of one realisation, q_ab(k) = (1/N) sum_i s_ia t_ib exp(i k x_i),
// with q^2 summed over a and b. Its ratios are taken of disorder averages.

#include <cmath>
#include <complex>
#include <memory>
#include <numbers>

#include "engine/measure/measurement.h"

namespace wolff::internal::observables {
namespace {

// |q(k)|^2 at k = 0 and at the longest wave.
class OverlapMeter {
 public:
  explicit OverlapMeter(const Subject& subject)
      : lattice_(subject.lattice),
        axis_(subject.wave_axis),
        kind_(subject.spins.kind),
        width_(std::max(1, subject.spins.n)),
        rank_(kind_ == "sign" ? 1 : subject.spins.components),
        states_(subject.states) {}

  void Measure(const Sample& sample) {
    if (phases_.empty()) Tabulate();
    const size_t entries = static_cast<size_t>(rank_) * rank_;
    uniform_.assign(entries, 0);
    wave_.assign(entries, 0);
    const auto add_all = [&](auto products) {
      for (size_t site = 0; site < phases_.size(); ++site) {
        products(&sample.spins[site * width_], &sample.twin[site * width_],
                 [&](size_t entry, double product) {
                   uniform_[entry] += product;
                   wave_[entry] += product * std::complex<double>(phases_[site]);
                 });
      }
    };
    if (kind_ == "state") {
      add_all([&](const float* s, const float* t, auto add) {
        add(static_cast<size_t>(*s) * rank_ + static_cast<size_t>(*t), 1);
      });
    } else {
      const bool angles = kind_ == "angle";
      add_all([&](const float* s, const float* t, auto add) {
        if (angles) s = &directions_[2 * static_cast<size_t>(*s)];
        if (angles) t = &directions_[2 * static_cast<size_t>(*t)];
        for (int a = 0; a < rank_; ++a) {
          for (int b = 0; b < rank_; ++b) add(a * rank_ + b, s[a] * t[b]);
        }
      });
    }
    uniform = SquareOf(uniform_);
    wave = SquareOf(wave_);
  }

  double uniform = 0;
  double wave = 0;

 private:
  using Matrix = std::vector<std::complex<double>>;

  void Tabulate() {
    phases_.resize(lattice_.sites());
    for (int64_t site = 0; axis_ >= 0 && site < lattice_.sites(); ++site) {
      const int64_t side = lattice_.size()[axis_];
      const int64_t layer = site / lattice_.stride(axis_) % side;
      const double place = static_cast<double>(layer) +
                           lattice_.cell().Place(site % lattice_.sites_per_cell(), axis_);
      phases_[site] = std::polar(1.0, 2 * std::numbers::pi * place / static_cast<double>(side));
    }
    for (int state = 0; kind_ == "angle" && state < states_; ++state) {
      const double angle = 2 * std::numbers::pi * state / states_;
      directions_.insert(directions_.end(), {static_cast<float>(std::cos(angle)),
                                             static_cast<float>(std::sin(angle))});
    }
  }

  // Potts spins stand at the corners of a simplex, so their matrix of counts is first centred.
  double SquareOf(const Matrix& sums) const {
    const double q = rank_;
    Matrix rows(kind_ == "state" ? rank_ : 0);
    Matrix columns = rows;
    std::complex<double> total;
    double square = 0;
    for (size_t entry = 0; entry < sums.size(); ++entry) {
      square += std::norm(sums[entry]);
      if (rows.empty()) continue;
      rows[entry / rank_] += sums[entry];
      columns[entry % rank_] += sums[entry];
      total += sums[entry];
    }
    if (!rows.empty()) {
      square = q * q * square + std::norm(total);
      for (int a = 0; a < rank_; ++a) square -= q * (std::norm(rows[a]) + std::norm(columns[a]));
      square /= Square(q - 1);
    }
    return square / Square(static_cast<double>(lattice_.sites()));
  }

  Lattice lattice_;
  int axis_;
  std::string kind_;
  size_t width_;
  int rank_;
  int states_;
  std::vector<std::complex<double>> phases_;
  std::vector<float> directions_;
  Matrix uniform_;
  Matrix wave_;
};

void DeclareOverlap(const Subject& subject, SeriesBuilder& series) {
  if (!subject.overlap) return;
  const auto meter = std::make_shared<OverlapMeter>(subject);
  // A sample of two replicas would need the energies of both to be reweighted.
  const auto square = series.Mean(
      "overlap_squared", [meter](const Sample&) { return meter->uniform; }, /*reweightable=*/false);
  if (!square) return;
  series.preparations.emplace_back([meter](const Sample& sample) { meter->Measure(sample); });
  const auto ratio = [&](const std::string& name, SeriesBuilder::Derive derive) {
    series.layout.observables.push_back(
        {name, *square, std::move(derive), /*reweightable=*/false, /*of_averages=*/true});
  };
  if (const auto fourth = series.Column(
          "overlap_fourth", [meter](const Sample&) { return Square(meter->uniform); })) {
    ratio("overlap_binder_ratio",
          [=](const Moments& m) { return m.mean[*fourth] / Square(m.mean[*square]); });
  }
  const int axis = subject.wave_axis;
  if (axis < 0) return;
  const double n = subject.sites();
  const auto wave = series.Column("overlap_structure_factor",
                                  [meter, n](const Sample&) { return n * meter->wave; });
  if (!wave) return;
  const double scale = SecondMomentScale(subject.lattice, axis);
  ratio("overlap_correlation_length", [=](const Moments& m) {
    const bool rippled = m.mean[*wave] > 1e-24 * n * m.mean[*square];
    return rippled ? scale * std::sqrt(n * m.mean[*square] / m.mean[*wave] - 1) : NAN;
  });
}

}  // namespace

extern const Measurement overlap = {95, DeclareOverlap};

}  // namespace wolff::internal::observables
