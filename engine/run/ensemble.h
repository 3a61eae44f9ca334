#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/run/simulation.h"

namespace wolff {

// Chains that advance together and share one checkpoint. They may differ in anything, and each
// gives the series that it would give alone. Not thread-safe, but it may move between threads.
class Ensemble {
 public:
  struct Member {
    RunConfig config;
    ResolvedRun resolved;
  };
  using Columns = std::vector<std::vector<double>>;

  // These fail as Simulation's do. There must be at least one member.
  static absl::StatusOr<Ensemble> Create(std::span<const Member> members,
                                         const Interrupt& interrupt = {});
  static absl::StatusOr<Ensemble> Restore(std::span<const Member> members,
                                          std::string_view checkpoint,
                                          const Interrupt& interrupt = {});

  // As Simulation::Advance, with a count and columns for each chain. The chain with the fewest
  // samples goes first, so that all keep pace when the calls are cut short.
  absl::Status Advance(std::span<const int64_t> max_samples, const Interrupt& interrupt,
                       std::vector<Columns>& columns);

  // That of a single chain is the chain's own.
  std::string Checkpoint() const;

  int size() const { return static_cast<int>(chains_.size()); }
  const Simulation& chain(int index) const { return *chains_[index]; }

 private:
  std::vector<std::unique_ptr<Simulation>> chains_;
};

}  // namespace wolff
