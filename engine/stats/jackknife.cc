#include "engine/stats/jackknife.h"

#include <algorithm>
#include <cmath>

#include "engine/stats/estimate.h"

namespace wolff {
namespace {

constexpr double kGroupInTaus = 8;
constexpr size_t kFewestGroups = 12;
constexpr double kCorrelationSigmas = 2.5;

// The moments of all blocks but one.
class PartialMoments {
 public:
  PartialMoments(std::span<const Block> blocks, std::span<const double> origins, double temperature)
      : origins_(origins),
        temperature_(temperature),
        total_{.sums = std::vector<SeriesSummary::Sums>(origins.size())},
        mean_(origins.size()),
        variance_(origins.size()) {
    for (const Block& block : blocks) total_ += block;
  }

  // Valid until the next call.
  Moments Without(const Block& block) {
    const double weight = total_.weight - block.weight;
    for (size_t c = 0; c < origins_.size(); ++c) {
      const double shift = (total_.sums[c].first - block.sums[c].first) / weight;
      const double square = (total_.sums[c].second - block.sums[c].second) / weight;
      mean_[c] = origins_[c] + shift;
      variance_[c] = std::max(square - shift * shift, 0.0);
    }
    return {mean_, variance_, temperature_};
  }

 private:
  std::span<const double> origins_;
  double temperature_;
  Block total_;
  std::vector<double> mean_;
  std::vector<double> variance_;
};

// The variance of a sum of `samples` values of unit variance, whose correlation is exponential.
double VarianceOfSum(double samples, double tau) {
  const double rho = (2 * tau - 1) / (2 * tau + 1);
  return 2 * tau * samples - 2 * rho * (1 - std::pow(rho, samples)) / ((1 - rho) * (1 - rho));
}

}  // namespace

Block& Block::operator+=(const Block& other) {
  samples += other.samples;
  weight += other.weight;
  for (size_t c = 0; c < sums.size(); ++c) {
    sums[c].first += other.sums[c].first;
    sums[c].second += other.sums[c].second;
  }
  return *this;
}

Jackknife::Jackknife(std::span<const Block> blocks, std::span<const double> origins,
                     std::span<const Estimator> observables, double temperature)
    : groups_(observables.size()) {
  PartialMoments moments(blocks, origins, temperature);
  const Moments whole = moments.Without({.sums = std::vector<SeriesSummary::Sums>(origins.size())});
  for (const Estimator& observable : observables) values_.push_back(observable.Evaluate(whole));
  for (const Block& block : blocks) samples_ += block.samples;
  for (const Block& block : blocks) {
    const Moments rest = moments.Without(block);
    for (size_t i = 0; i < observables.size(); ++i) {
      // The variance of one sample says nothing.
      const bool defined = samples_ - block.samples >= (observables[i].derive ? 2 : 1);
      const double change = defined ? values_[i] - observables[i].Evaluate(rest) : kUndefined;
      groups_[i].push_back({block.chain, block.samples, change * (1 - block.samples / samples_)});
    }
  }
}

double Jackknife::UnbiasedValue(size_t i) const {
  double correction = 0;
  for (const Group& group : groups_[i]) correction += group.influence;
  return std::isfinite(correction) ? values_[i] + correction : values_[i];
}

double Jackknife::Error(size_t i, double tau) const {
  Groups groups = CenteredGroups(i);
  while (samples_ / groups.size() < kGroupInTaus * tau || NeighborsAreCorrelated(groups)) {
    Groups joined = Join(groups, 2);
    if (joined.size() < kFewestGroups || joined.size() == groups.size()) break;
    groups = std::move(joined);
  }
  return std::sqrt(Variance(groups) * CorrelationFactor(groups, tau));
}

double Jackknife::ErrorBetweenChains(size_t i) const {
  return std::sqrt(Variance(Join(CenteredGroups(i), groups_[i].size())));
}

Jackknife::Groups Jackknife::CenteredGroups(size_t i) const {
  Groups groups = groups_[i];
  double total = 0;
  for (const Group& group : groups) total += group.influence;
  for (Group& group : groups) group.influence -= total * group.samples / samples_;
  return groups;
}

Jackknife::Groups Jackknife::Join(const Groups& groups, size_t at_most) {
  Groups joined;
  size_t members = 0;
  for (const Group& group : groups) {
    if (joined.empty() || members == at_most || joined.back().chain != group.chain) {
      joined.push_back({.chain = group.chain});
      members = 0;
    }
    joined.back().samples += group.samples;
    joined.back().influence += group.influence;
    ++members;
  }
  return joined;
}

bool Jackknife::NeighborsAreCorrelated(const Groups& groups) {
  double squares = 0;
  double products = 0;
  for (size_t j = 0; j < groups.size(); ++j) {
    squares += groups[j].influence * groups[j].influence;
    if (j > 0 && groups[j - 1].chain == groups[j].chain) {
      products += groups[j - 1].influence * groups[j].influence;
    }
  }
  // Joining on a negative correlation would pick out the errors that are too small by chance.
  return products * std::sqrt(groups.size()) > kCorrelationSigmas * squares;
}

double Jackknife::Variance(const Groups& groups) const {
  if (groups.size() < 2) return kUndefined;
  double variance = 0;
  for (const Group& group : groups) {
    variance += group.influence * group.influence / (1 - group.samples / samples_);
  }
  return variance;
}

// The true variance of the mean over the expected Variance(), for an exponential correlation.
double Jackknife::CorrelationFactor(const Groups& groups, double tau) const {
  if (!(tau > 0.5) || groups.size() < 2) return 1;
  double truth = 0;
  for (const Group& chain : Join(groups, groups.size())) truth += VarianceOfSum(chain.samples, tau);
  double expected = 0;
  for (const Group& group : groups) {
    const double share = group.samples / samples_;
    expected += (VarianceOfSum(group.samples, tau) - share * share * truth) / (1 - share);
  }
  return std::max(1.0, truth / expected);
}

}  // namespace wolff
