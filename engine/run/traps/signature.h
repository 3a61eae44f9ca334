#pragma once

#include <cstdint>
#include <vector>

#include "engine/base/archive.h"

namespace wolff::internal {

// The means and spreads of some quantities over a few probes, by which two chains are told apart.
class Signature {
 public:
  // The first quantities, each per site.
  enum Quantity : uint8_t { kEnergy, kMagnetization, kAbsMagnetization };

  // Every probe has the same quantities. `bonds` is the correlation across each bond, or empty.
  void Add(const std::vector<double>& quantities, const std::vector<double>& bonds);

  double mean(int quantity) const { return overall_.Mean(quantity, probes_); }
  double energy() const { return mean(kEnergy); }
  double spread(int quantity) const;

  // Whether chance could explain the differences of the means. With no field, every direction of
  // the magnetization is as good as another.
  bool Matches(const Signature& other, bool has_field) const;

  void Transfer(Archive& archive);

 private:
  // Sums of the deviations from the first probe, and of their squares.
  struct Columns {
    std::vector<double> origins;
    std::vector<double> sums;
    std::vector<double> squares;

    void Add(const std::vector<double>& values);
    double Mean(size_t i, int64_t probes) const;
    double Variance(size_t i, int64_t probes) const;
    void Transfer(Archive& archive);
  };

  // In units of what chance could explain.
  double BondDistanceTo(const Signature& other) const;

  int64_t probes_ = 0;
  Columns overall_;
  Columns bonds_;
};

}  // namespace wolff::internal
