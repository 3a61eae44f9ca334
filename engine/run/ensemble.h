#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/run/executor.h"
#include "engine/run/simulation.h"

namespace wolff {

// Series that advance together and share one checkpoint. Their resolved runs say how:
//
//   canonical       They may differ in anything, and each is what a Simulation would give alone.
//   tempering       They differ in temperature alone, and are rungs of one ladder.
//   multicanonical  They differ in temperature alone, and are drawn from one walk.
//   ramp            Each starts from the spins with which the one before it reached its goal.
//
// In the middle two, a member that has reached its goal lets its samples pass until it is raised.
// Not thread-safe, but it may move between threads.
class Ensemble {
 public:
  struct Member {
    RunConfig config;
    ResolvedRun resolved;
  };
  using Columns = std::vector<std::vector<double>>;
  struct Request {
    // By member: the samples that it is to have in the end.
    std::span<const int64_t> goals;
    // The most that one member takes in this call.
    int64_t most_samples = INT64_MAX;
    Executor* executor = nullptr;
  };

  // These fail as Simulation's do. There must be at least one member.
  static absl::StatusOr<std::unique_ptr<Ensemble>> Create(std::span<const Member> members,
                                                          const Interrupt& interrupt = {});
  static absl::StatusOr<std::unique_ptr<Ensemble>> Restore(std::span<const Member> members,
                                                           std::string_view checkpoint,
                                                           const Interrupt& interrupt = {});
  virtual ~Ensemble() = default;

  // As Simulation::Advance, with columns for each member.
  virtual absl::Status Advance(const Request& request, const Interrupt& interrupt,
                               std::vector<Columns>& columns) = 0;
  // That of a single canonical chain is the chain's own.
  virtual std::string Checkpoint() const = 0;

  virtual int size() const = 0;
  virtual const RunDescription& plan(int member) const = 0;
  virtual ChainProgress progress(int member) const = 0;
  virtual int64_t samples(int member) const = 0;
  // As Simulation::ReadSpins. The members of a multicanonical walk show their last samples.
  virtual void ReadSpins(int member, int64_t first, std::span<float> values) const = 0;
};

}  // namespace wolff
