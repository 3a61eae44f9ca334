#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/lattice/lattice.h"
#include "engine/measure/sums.h"
#include "engine/stats/estimator.h"

namespace wolff {

// What there is to observe in a model.
struct Observables {
  // The length of the vectors of Sums.
  int components = 1;
  // Whether those count states, which stand at the corners of a simplex.
  bool simplex = false;
  // Whether the field can give the magnetization a mean across its first component.
  bool transverse = false;
  bool heights = false;
  // False for a surface whose mean height has no equilibrium.
  bool anchored = true;
  bool helicity = false;
  int harmonic = 0;
  // <m^2> = weight * <(sum of the cluster's projections)^2 / its size> / N, or 0 if that is not so.
  double improved_weight = 0;
  // B = H * (scale * x + offset), where x is the first component, or for heights its square.
  std::optional<FieldConjugate> conjugate;
};

// Turns a kernel's sums into the columns of a series.
class Observer {
 public:
  static constexpr int64_t kLongestCorrelation = 512;

  // What is measured at one moment.
  struct Sample {
    Sums sums;
    // Means over the clusters since the last sample.
    double cluster_size = 0;
    double improved = 0;
    std::vector<double> correlation;
  };

  // `correlation_axis` is -1 for no correlation function.
  Observer(const Lattice& lattice, const Observables& model, int correlation_axis);

  const SeriesLayout& layout() const { return layout_; }
  int correlation_axis() const { return correlation_axis_; }
  Survey MakeSurvey(const Lattice& lattice) const;
  Sample MakeSample() const;
  // The memory that the survey takes.
  int64_t survey_bytes() const { return survey_bytes_; }

  // Appends a value to each column. It changes the sample.
  void Record(Sample& sample, std::span<std::vector<double>> columns) const;
  // The slowest measure of order, for judging equilibrium. It changes the sums.
  double Order(Sums& sums) const;

 private:
  using Value = std::function<double(const Sample&)>;

  int AddColumn(const std::string& name, Value value);
  int AddMean(const std::string& name, Value value);
  void AddMagnetization(const Lattice& lattice);
  void AddHeights();
  void AddAngles();
  void ToVectors(Sums& sums) const;

  Observables model_;
  double sites_;
  int axis_;
  int correlation_axis_;
  bool staggered_;
  int64_t survey_bytes_ = 0;
  std::vector<double> simplex_scales_;
  SeriesLayout layout_;
  std::vector<Value> values_;
};

}  // namespace wolff
