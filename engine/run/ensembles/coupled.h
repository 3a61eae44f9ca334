#pragma once

#include <memory>
#include <vector>

#include "engine/run/ensembles/kinds.h"
#include "engine/run/workbench.h"

namespace wolff::internal {

// What tempering and multicanonical ensembles share: members that differ in temperature alone, and
// take their samples from one sampler. All use the layout and the streams of the coldest.
class CoupledEnsemble : public Ensemble {
 public:
  // Builds the members, then starts the sampler or restores it.
  absl::Status Open(const EnsembleSetup& setup);

  absl::Status Advance(const Request& request, const Interrupt& interrupt,
                       std::vector<Columns>& columns) final;
  std::string Checkpoint() const final;
  int size() const final { return static_cast<int>(stations_.size()); }
  const RunDescription& plan(int member) const final { return stations_[member]->run.description; }
  ChainProgress progress(int member) const final;
  int64_t samples(int member) const final { return stations_[member]->samples; }
  void ReadSpins(int member, int64_t first, std::span<float> values) const final;

 protected:
  // A config, with spins of its own in which to work or to be measured.
  struct Station {
    Station(RunConfig given, PreparedRun prepared, AbortCheck& abort);
    // Adds its state, as it stands, to the series.
    absl::Status Record(Columns& columns, std::span<const float> spins = {},
                        std::span<const float> twin = {});

    RunConfig config;
    PreparedRun run;
    SumRequest request;
    std::unique_ptr<SpinSystem> system;
    int64_t samples = 0;
  };

  Station& station(int member) const { return *stations_[member]; }
  std::vector<double> Temperatures() const;
  // It has the coldest member's config, and a state apart from the members'.
  const Workbench& bench() const { return *bench_; }

  virtual void MakeSampler() = 0;
  virtual void Begin() = 0;
  virtual bool thermalized() const = 0;
  // Does a little work, which may end in samples. Returns the sites visited or flipped.
  virtual absl::StatusOr<int64_t> Proceed(const Request& request, int64_t most_sites,
                                          std::vector<Columns>& columns) = 0;
  // Puts into a member's state the spins that it is to show.
  virtual void Refresh(int /*member*/) const {}
  virtual void Describe(int member, ChainProgress& progress) const = 0;
  virtual void TransferSampler(Archive& archive) = 0;

 private:
  void Transfer(Archive& archive);

  AbortCheck abort_;
  std::vector<std::unique_ptr<Station>> stations_;
  std::unique_ptr<Station> workplace_;
  std::optional<Workbench> bench_;
  int64_t sites_ = 0;
  // The member whose state holds what it is to show, or -1.
  mutable int refreshed_ = -1;
};

}  // namespace wolff::internal
