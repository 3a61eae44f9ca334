#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace wolff {

// The mean and the (population) variance of each column of a series, at one temperature.
struct Moments {
  std::span<const double> mean;
  std::span<const double> variance;
  double temperature = 0;
};

// Something to estimate from a series.
struct Estimator {
  std::string name;
  // The column whose autocorrelation time is reported with it.
  int column = 0;
  // Empty if the observable is that column's mean. May return NaN, for "undefined".
  std::function<double(const Moments&)> derive;
  // False if it describes the clusters and not the configuration, which rules out reweighting.
  bool reweightable = true;
  // With disorder: whether it is taken of the columns' disorder averages, and not itself averaged.
  // It then uses their means alone.
  bool of_averages = false;

  double Evaluate(const Moments& moments) const {
    return derive ? derive(moments) : moments.mean[column];
  }
};

// The same type, by its other public name.
using Observable = Estimator;

// The derivative of a sample's energy per site by the field: -(scale * column + offset).
struct FieldConjugate {
  int column = 0;
  double scale = 1;
  double offset = 0;
};

// What each sample of a run holds, and what can be estimated from it.
struct SeriesLayout {
  // Every run starts with the energy per site. One of clusters alone goes on with the mean size of
  // those flipped since the last sample. Find any other column by its name.
  static constexpr int kEnergy = 0;
  static constexpr int kClusterSize = 1;

  std::vector<std::string> columns;
  std::vector<Estimator> observables;
  // By distance along the chosen axis; empty unless one was chosen.
  std::vector<Estimator> correlation_function;
  // Absent where the series cannot be reweighted in the field.
  std::optional<FieldConjugate> field_conjugate;
};

}  // namespace wolff
