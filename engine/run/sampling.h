#pragma once

#include <cstdint>

#include "absl/status/statusor.h"
#include "engine/base/config.h"
#include "engine/run/resolved_run.h"
#include "engine/run/system_factory.h"

namespace wolff::internal {

// How a run's samples are drawn, beyond its schedule.
struct Sampling {
  enum Kind : uint8_t { kCanonical, kTempering, kMulticanonical, kRamp };

  Kind kind = kCanonical;
  // Of a canonical chain: whether it tries other starts, and whether it may then temper itself.
  bool checks_starts = false;
  bool may_temper = false;
  // Of tempering: the most rungs beside the members' own.
  int added_rungs = 0;

  // Whether its members take their samples from one sampler.
  bool coupled() const { return kind == kTempering || kind == kMulticanonical; }

  std::string name() const;

  static Kind KindOf(const RunConfig& config);
  // `tuned` is as Choices::tuned.
  static Sampling Choose(const RunConfig& config, const Lattice& lattice, bool tuned);
  static absl::StatusOr<Sampling> Read(const ResolvedRun& resolved);
  ResolvedRun::Settings Write() const;
};

// The keys ensemble, overlap, ramp and start, and how they go with the others.
absl::Status CheckEnsembleKeys(const RunConfig& config);

// Upper bounds on what it takes beside one chain.
struct SamplingBytes {
  int64_t memory = 0;
  int64_t checkpoint = 0;
};
// For each member, and once for the whole ensemble.
SamplingBytes BytesOfMember(const Sampling& sampling, const RunConfig& config,
                            const Lattice& lattice, const SystemFactory& factory);
SamplingBytes BytesOfEnsemble(const Sampling& sampling, const RunConfig& config,
                              const Lattice& lattice, const SystemFactory& factory);

}  // namespace wolff::internal
