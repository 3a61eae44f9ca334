#include "engine/stats/estimate.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/stats/autocorrelation.h"
#include "engine/stats/average.h"
#include "engine/stats/diagnostics.h"
#include "engine/stats/jackknife.h"
#include "engine/stats/segment.h"

namespace wolff {
namespace {

// Below this, tau is uncertain by more than half, and an error by more than a quarter.
constexpr double kShortestRunInTaus = 100;
// More blocks than this cost time and tell little more.
constexpr size_t kMaxPooledBlocks = 256;
// A disorder average is flagged when more than this share of its realisations is.
constexpr double kToleratedShare = 0.1;

Replicas WithSamples(Replicas replicas) {
  std::erase_if(replicas, [](const SeriesSummary* chain) { return chain->samples() == 0; });
  return replicas;
}

Jackknife PoolBlocks(const Replicas& replicas, std::span<const Estimator> observables,
                     double temperature) {
  std::vector<double> origins;
  for (const auto& column : replicas[0]->columns()) origins.push_back(column.origin);
  size_t total = 0;
  for (const SeriesSummary* chain : replicas) total += BlockCount(*chain);
  const size_t step = (total + kMaxPooledBlocks - 1) / kMaxPooledBlocks;
  std::vector<Block> blocks;
  for (size_t r = 0; r < replicas.size(); ++r) {
    const size_t count = BlockCount(*replicas[r]);
    for (size_t begin = 0; begin < count; begin += step) {
      Block& block = blocks.emplace_back(Block{.chain = static_cast<int>(r)});
      for (size_t c = 0; c < origins.size(); ++c) {
        const Segment segment =
            SegmentOf(*replicas[r], c, begin, std::min(begin + step, count), origins[c]);
        block.samples = block.weight = segment.samples;
        block.sums.push_back(segment.sums);
      }
    }
  }
  return {blocks, origins, observables, temperature};
}

// The parts of an estimate that depend on the column alone, but for the drift.
Estimate JudgeColumn(const Replicas& replicas, int column) {
  double samples = 0;
  for (const SeriesSummary* chain : replicas) samples += chain->samples();
  const Autocorrelation time = MeasureAutocorrelation(replicas, column);
  const Agreement agreement = CompareHalves(replicas, column);
  const bool measured = !std::isnan(time.tau);
  const double tau = std::fmax(time.tau, 0.5);
  return {.tau = time.tau,
          .tau_error = time.error,
          .effective_samples = measured ? samples / (2 * tau) : kUndefined,
          .r_hat = agreement.r_hat,
          .too_short = samples < kShortestRunInTaus * tau || (measured && !time.converged),
          .replicas_disagree = agreement.replicas_disagree};
}

enum class Bias { kKeep, kRemove };

std::vector<Estimate> EstimateSystem(const Replicas& replicas,
                                     std::span<const Estimator> observables, double temperature,
                                     Bias bias) {
  const Jackknife jackknife = PoolBlocks(replicas, observables, temperature);
  std::map<int, Estimate> columns;
  std::vector<Estimate> estimates;
  for (size_t i = 0; i < observables.size(); ++i) {
    const int column = observables[i].column;
    if (!columns.contains(column)) columns[column] = JudgeColumn(replicas, column);
    Estimate& estimate = estimates.emplace_back(columns[column]);
    estimate.mean = bias == Bias::kRemove ? jackknife.UnbiasedValue(i) : jackknife.Value(i);
    estimate.error = jackknife.Error(i, estimate.tau);
    if (estimate.replicas_disagree) {
      estimate.error = std::max(estimate.error, jackknife.ErrorBetweenChains(i));
    }
    estimate.thermal_error = estimate.error;
  }
  return estimates;
}

void FlagDrift(const Replicas& chains, std::span<const Estimator> observables,
               std::vector<Estimate>& estimates) {
  for (size_t i = 0; i < observables.size(); ++i) {
    estimates[i].drifting = IsDrifting(chains, observables[i].column);
  }
}

// One observable, over the realisations so far.
class DisorderAverage {
 public:
  void Add(const Estimate& estimate) {
    mean_.Add(estimate.mean);
    thermal_variance_.Add(estimate.error * estimate.error);
    if (!std::isnan(estimate.tau)) {
      tau_.Add(estimate.tau);
      effective_samples_ += estimate.effective_samples;
    }
    r_hat_ = std::fmax(r_hat_, estimate.r_hat);
    too_short_ += estimate.too_short ? 1 : 0;
    disagreeing_ += estimate.replicas_disagree ? 1 : 0;
  }

  Estimate Result() const {
    const double tolerated = kToleratedShare * mean_.count();
    return {.mean = mean_.mean(),
            .error = mean_.error(),
            .tau = tau_.mean(),
            .tau_error = tau_.error(),
            .effective_samples = tau_.count() > 0 ? effective_samples_ : kUndefined,
            .r_hat = r_hat_,
            .thermal_error = std::sqrt(thermal_variance_.mean() / mean_.count()),
            .too_short = too_short_ > tolerated,
            .replicas_disagree = disagreeing_ > tolerated};
  }

 private:
  Average mean_;
  Average thermal_variance_;
  Average tau_;
  double effective_samples_ = 0;
  double r_hat_ = kUndefined;
  int too_short_ = 0;
  int disagreeing_ = 0;
};

// An observable of the columns' disorder averages, with the jackknife's error over realisations.
void TakeOfAverages(const std::vector<std::vector<double>>& means, const Estimator& observable,
                    double temperature, Estimate& estimate) {
  const auto count = static_cast<double>(means.size());
  std::vector<double> all(means[0].size());
  for (const std::vector<double>& own : means) {
    for (size_t c = 0; c < all.size(); ++c) all[c] += own[c] / count;
  }
  const std::vector<double> variances(all.size(), kUndefined);
  const double value = observable.Evaluate({all, variances, temperature});
  Average left_out;
  for (std::vector<double> rest : means) {
    for (size_t c = 0; c < all.size(); ++c) rest[c] = all[c] + (all[c] - rest[c]) / (count - 1);
    left_out.Add(observable.Evaluate({rest, variances, temperature}));
  }
  const double error = left_out.error() * (count - 1);
  estimate.mean = value;
  estimate.thermal_error = std::fmin(estimate.thermal_error, error);
  estimate.error = error;
}

std::vector<double> ColumnMeans(const Replicas& chains) {
  std::vector<double> means(chains[0]->columns().size());
  double samples = 0;
  for (const SeriesSummary* chain : chains) samples += chain->samples();
  for (const SeriesSummary* chain : chains) {
    for (size_t c = 0; c < means.size(); ++c) {
      const auto& column = chain->columns()[c];
      means[c] += (chain->samples() * column.origin + column.levels[0].sum) / samples;
    }
  }
  return means;
}

}  // namespace

std::vector<Estimate> EstimateSeries(std::span<const std::vector<double>> columns,
                                     std::span<const Estimator> observables, double temperature) {
  SeriesSummary summary;
  summary.Append(columns);
  return EstimateReplicas({&summary}, observables, temperature);
}

std::vector<Estimate> EstimateReplicas(const Replicas& replicas,
                                       std::span<const Estimator> observables, double temperature) {
  const Replicas chains = WithSamples(replicas);
  if (chains.empty()) return std::vector<Estimate>(observables.size());
  std::vector<Estimate> estimates = EstimateSystem(chains, observables, temperature, Bias::kKeep);
  FlagDrift(chains, observables, estimates);
  return estimates;
}

std::vector<Estimate> EstimateDisorderAverage(std::span<const Replicas> realizations,
                                              std::span<const Estimator> observables,
                                              double temperature) {
  std::vector<DisorderAverage> averages(observables.size());
  const bool needs_means = std::ranges::any_of(observables, &Estimator::of_averages);
  std::vector<std::vector<double>> means;
  Replicas all;
  for (const Replicas& replicas : realizations) {
    const Replicas chains = WithSamples(replicas);
    if (chains.empty()) continue;
    all.insert(all.end(), chains.begin(), chains.end());
    if (needs_means) means.push_back(ColumnMeans(chains));
    // A bias does not shrink with the number of realisations, as the error does.
    const auto estimates = EstimateSystem(chains, observables, temperature, Bias::kRemove);
    for (size_t i = 0; i < averages.size(); ++i) averages[i].Add(estimates[i]);
  }
  std::vector<Estimate> estimates(observables.size());
  if (all.empty()) return estimates;
  std::ranges::transform(averages, estimates.begin(), &DisorderAverage::Result);
  for (size_t i = 0; i < observables.size(); ++i) {
    if (observables[i].of_averages)
      TakeOfAverages(means, observables[i], temperature, estimates[i]);
  }
  FlagDrift(all, observables, estimates);
  return estimates;
}

}  // namespace wolff
