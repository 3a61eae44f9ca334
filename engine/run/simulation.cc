#include "engine/run/simulation.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/run/blueprint.h"
#include "engine/run/warm_up.h"
#include "engine/simd/targets.h"

namespace wolff {
namespace {

constexpr uint32_t kCheckpointMagic = 0x464c4f57;  // "WOLF"
constexpr uint32_t kCheckpointVersion = 1;

class Chain final : public Simulation {
 public:
  Chain(RunConfig config, Blueprint blueprint, const Interrupt& interrupt)
      : abort_(&interrupt.should_abort),
        config_(std::move(config)),
        blueprint_(std::move(blueprint)),
        survey_(blueprint_.observer.MakeSurvey(blueprint_.lattice)),
        setup_{config_, blueprint_.lattice, survey_, plan().kernel == "tile", plan().evertz_x,
               abort_},
        kernel_(blueprint_.make_kernel(setup_)),
        sample_(blueprint_.observer.MakeSample()),
        warm_up_(config_, plan().sites),
        flips_per_poll_(1 + (int64_t{1} << 17) / (1 + blueprint_.lattice.bonds() / plan().sites)) {
    abort_.Watch(nullptr);
    Publish();
  }

  bool aborted() const { return abort_.aborted(); }

  void Start() {
    if (config_.start != "random") return;
    Rng rng({setup_.Key(KernelSetup::Stream::kStart)});
    kernel_->Randomize(rng);
  }

  absl::Status Advance(int64_t max_samples, const Interrupt& interrupt,
                       std::vector<std::vector<double>>& columns) override {
    columns.resize(plan().series.columns.size());
    abort_.Watch(&interrupt.should_abort);
    absl::Status status = Work(max_samples, interrupt, columns);
    abort_.Watch(nullptr);
    Publish();
    return status;
  }

  std::string Checkpoint() const override {
    std::string bytes;
    bytes.reserve(plan().checkpoint_bytes);
    Archive archive(&bytes);
    // Writing changes nothing.
    const_cast<Chain*>(this)->Transfer(archive);
    return bytes;
  }

  absl::Status Load(std::string_view checkpoint) {
    Archive archive(checkpoint);
    Transfer(archive);
    if (!archive.ReadWhole()) {
      return absl::DataLossError("the checkpoint is damaged, or is from another run or version");
    }
    Publish();
    return absl::OkStatus();
  }

  void ReadSpins(int64_t first, std::span<float> values) const override {
    const int64_t components = std::max(1, plan().n);
    const int64_t sites = std::min(std::ssize(values) / components, plan().sites - first);
    if (first >= 0 && sites > 0) kernel_->ReadSpins(first, values.first(sites * components));
  }

  const RunDescription& plan() const override { return blueprint_.plan; }
  const ChainProgress& progress() const override { return progress_; }

 private:
  absl::Status Work(int64_t max_samples, const Interrupt& interrupt,
                    std::vector<std::vector<double>>& columns) {
    const int64_t first_sample = samples_;
    int64_t until_poll = flips_per_poll_;
    while (!warm_up_.done() || samples_ - first_sample < max_samples) {
      const int64_t before = flipped_sites();
      const int64_t sampled = samples_;
      WOLFF_RETURN_IF_ERROR(warm_up_.done() ? Sample(until_poll, columns) : Thermalize(until_poll));
      until_poll -= flipped_sites() - before + (samples_ - sampled) * plan().sites;
      if (until_poll > 0) continue;
      until_poll = flips_per_poll_;
      if (abort_.Poll()) return absl::AbortedError("stopped between clusters");
      if (interrupt.should_yield && interrupt.should_yield()) break;
    }
    return absl::OkStatus();
  }

  absl::Status Thermalize(int64_t most_flips) {
    Quota quota = warm_up_.Remaining();
    quota.sites = std::min(quota.sites, most_flips);
    Tally tally;
    WOLFF_RETURN_IF_ERROR(kernel_->Flip(quota, tally));
    warming_.clusters += tally.clusters;
    warming_.sites += tally.sites;
    warm_up_.Count(tally.clusters, tally.sites);
    if (!warm_up_.wants_probe()) return absl::OkStatus();
    Sums& sums = sample_.sums;
    WOLFF_RETURN_IF_ERROR(kernel_->Measure(sums));
    warm_up_.Probe(sums.bonds + sums.field, blueprint_.observer.Order(sums));
    return absl::OkStatus();
  }

  absl::Status Sample(int64_t most_flips, std::vector<std::vector<double>>& columns) {
    if (interval_ == 0) interval_ = warm_up_.ClustersPerSample();
    WOLFF_RETURN_IF_ERROR(kernel_->Flip({interval_ - tally_.clusters, most_flips}, tally_));
    if (tally_.clusters < interval_) return absl::OkStatus();
    WOLFF_RETURN_IF_ERROR(kernel_->Measure(sample_.sums));
    if (const int axis = blueprint_.observer.correlation_axis(); axis >= 0) {
      kernel_->Correlate(axis, samples_, sample_.correlation);
    }
    sample_.cluster_size = static_cast<double>(tally_.sites) / static_cast<double>(interval_);
    sample_.improved = tally_.improved / static_cast<double>(interval_);
    blueprint_.observer.Record(sample_, columns);
    ++samples_;
    sampled_sites_ += tally_.sites;
    tally_ = {.histogram = tally_.histogram};
    return absl::OkStatus();
  }

  int64_t flipped_sites() const { return warming_.sites + sampled_sites_ + tally_.sites; }

  void Publish() {
    progress_ = {.thermalized = warm_up_.done(),
                 .thermalization = warming_.clusters,
                 .clusters_per_sample = warm_up_.done() ? warm_up_.ClustersPerSample() : 0,
                 .samples = samples_,
                 .flipped_sites = flipped_sites(),
                 .cluster_size_histogram = {tally_.histogram.begin(), tally_.histogram.end()}};
    std::vector<int64_t>& histogram = progress_.cluster_size_histogram;
    while (!histogram.empty() && histogram.back() == 0) histogram.pop_back();
  }

  void Transfer(Archive& archive) {
    const std::array<uint64_t, 3> identity = {
        kCheckpointMagic | uint64_t{kCheckpointVersion} << 32,
        setup_.Key(KernelSetup::Stream::kMoves),
        2 * static_cast<uint64_t>(plan().sites) + setup_.tile};
    auto stored = identity;
    archive.Values(stored);
    if (!archive.Require(stored == identity)) return;
    warm_up_.Transfer(archive);
    archive.Values(warming_, samples_, sampled_sites_, interval_, tally_);
    const auto plausible = [](int64_t count) { return count >= 0 && count < int64_t{1} << 61; };
    archive.Require(std::ranges::all_of(std::array{warming_.clusters, warming_.sites, samples_,
                                                   sampled_sites_, tally_.clusters, tally_.sites},
                                        plausible) &&
                    std::ranges::all_of(tally_.histogram, plausible) &&
                    tally_.clusters < std::max<int64_t>(interval_, 1) && plausible(interval_));
    kernel_->Transfer(archive);
  }

  AbortCheck abort_;
  const RunConfig config_;
  const Blueprint blueprint_;
  const Survey survey_;
  const KernelSetup setup_;
  const std::unique_ptr<Kernel> kernel_;
  Observer::Sample sample_;
  WarmUp warm_up_;
  const int64_t flips_per_poll_;

  // The work of thermalisation.
  Quota warming_;
  int64_t samples_ = 0;
  int64_t sampled_sites_ = 0;
  // Clusters between samples; 0 until the first is started.
  int64_t interval_ = 0;
  // Since the last sample, but for its histogram, which runs from the end of thermalisation.
  Tally tally_;
  ChainProgress progress_;
};

absl::StatusOr<std::unique_ptr<Chain>> NewChain(const RunConfig& config,
                                                const Interrupt& interrupt) {
  absl::StatusOr<Blueprint> blueprint = DrawBlueprint(config);
  if (!blueprint.ok()) return blueprint.status();
  auto chain = std::make_unique<Chain>(config, *std::move(blueprint), interrupt);
  if (chain->aborted()) return absl::AbortedError("stopped while building the graph");
  return chain;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Simulation>> Simulation::Create(const RunConfig& config,
                                                               const Interrupt& interrupt) {
  absl::StatusOr<std::unique_ptr<Chain>> chain = NewChain(config, interrupt);
  if (chain.ok()) (*chain)->Start();
  return chain;
}

absl::StatusOr<std::unique_ptr<Simulation>> Simulation::CreateResolved(const RunConfig& config,
                                                                       const ResolvedRun&,
                                                                       const Interrupt& interrupt) {
  return Create(config, interrupt);
}

absl::StatusOr<std::unique_ptr<Simulation>> Simulation::Restore(const RunConfig& config,
                                                                std::string_view checkpoint,
                                                                const Interrupt& interrupt) {
  absl::StatusOr<std::unique_ptr<Chain>> chain = NewChain(config, interrupt);
  if (chain.ok()) WOLFF_RETURN_IF_ERROR((*chain)->Load(checkpoint));
  return chain;
}

std::string InstructionSet() { return SimdTargets().front(); }

}  // namespace wolff
