#pragma once

#include <cstdint>
#include <vector>

#include "engine/base/archive.h"

namespace wolff::internal {

// The means and spreads of some quantities over a few probes, by which two chains are told apart.
class Signature {
 public:
  // The first quantities, each per site.
  enum Quantity : uint8_t { kEnergy, kMagnetization, kAbsMagnetization, kFirstOther };

  // Every probe has the same quantities. `bonds` is the correlation across each bond, or empty.
  void Add(const std::vector<double>& quantities, const std::vector<double>& bonds);

  int64_t probes() const { return probes_; }
  double mean(int quantity) const { return overall_.Mean(quantity, probes_); }
  double energy() const { return mean(kEnergy); }
  double spread(int quantity) const;

  // The largest difference of the means, in units of what chance could explain. With no field,
  // every direction of the magnetization is as good as another.
  double DistanceTo(const Signature& other, bool has_field) const;
  bool Matches(const Signature& other, bool has_field) const {
    return DistanceTo(other, has_field) <= 1;
  }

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

  double BondDistanceTo(const Signature& other) const;

  int64_t probes_ = 0;
  Columns overall_;
  Columns bonds_;
};

}  // namespace wolff::internal
