#include "engine/run/traps/signature.h"

#include <algorithm>
#include <cmath>

namespace wolff::internal {

void Signature::Columns::Add(const std::vector<double>& values) {
  if (origins.size() != values.size()) {
    origins = values;
    sums = squares = std::vector<double>(values.size());
  }
  for (size_t i = 0; i < values.size(); ++i) {
    const double deviation = values[i] - origins[i];
    sums[i] += deviation;
    squares[i] += deviation * deviation;
  }
}

double Signature::Columns::Mean(size_t i, int64_t probes) const {
  return i < origins.size() ? origins[i] + sums[i] / static_cast<double>(probes) : 0;
}

double Signature::Columns::Variance(size_t i, int64_t probes) const {
  if (i >= origins.size() || probes < 2) return 0;
  const auto count = static_cast<double>(probes);
  return std::max(squares[i] - sums[i] * sums[i] / count, 0.0) / (count - 1);
}

void Signature::Columns::Transfer(Archive& archive) {
  for (auto* values : {&origins, &sums, &squares}) archive.List(*values);
  archive.Require(sums.size() == origins.size() && squares.size() == origins.size());
}

void Signature::Add(const std::vector<double>& quantities, const std::vector<double>& bonds) {
  overall_.Add(quantities);
  bonds_.Add(bonds);
  ++probes_;
}

double Signature::spread(int quantity) const {
  return std::sqrt(overall_.Variance(quantity, probes_));
}

bool Signature::Matches(const Signature& other, bool has_field) const {
  // Single precision leaves about a tenth of this.
  constexpr double kRounding = 2e-6;
  double distance = BondDistanceTo(other);
  for (int i = 0; i < std::ssize(overall_.origins); ++i) {
    if (i == kMagnetization && !has_field) continue;
    const double error = std::sqrt(overall_.Variance(i, probes_) / probes_ +
                                   other.overall_.Variance(i, other.probes_) / other.probes_);
    // The share of the spread allows for probes that are not quite independent.
    const double allowed = 3.5 * error + 0.5 * std::min(spread(i), other.spread(i)) +
                           kRounding * (std::abs(mean(i)) + (i == kEnergy ? 1e-300 : 1));
    distance = std::max(distance, std::abs(mean(i) - other.mean(i)) / allowed);
  }
  return distance <= 1;
}

// A few bonds that are stuck in opposite ways count, and so do many that differ a little.
double Signature::BondDistanceTo(const Signature& other) const {
  double worst = 0;
  double differences = 0;
  double noise = 0;
  for (size_t b = 0; b < bonds_.origins.size(); ++b) {
    const double difference =
        std::abs(bonds_.Mean(b, probes_) - other.bonds_.Mean(b, other.probes_));
    const double variance = bonds_.Variance(b, probes_) / probes_ +
                            other.bonds_.Variance(b, other.probes_) / other.probes_;
    worst = std::max(worst, difference / (0.5 + 5 * std::sqrt(variance)));
    differences += difference * difference;
    noise += variance;
  }
  return std::max(worst, std::sqrt(differences / (4 * noise + 1)));
}

void Signature::Transfer(Archive& archive) {
  archive.Counts(1 << 20, probes_);
  overall_.Transfer(archive);
  bonds_.Transfer(archive);
}

}  // namespace wolff::internal
