#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/archive.h"

namespace wolff {

// What came of trying unlike starts.
struct StartReport {
  enum class Outcome : int64_t {
    kAgreed,
    // They differed, and one state overgrew the others when they were joined.
    kJoined,
    // They differed, so the chain is tempered.
    kTempered,
    // They differed, and nothing settled it.
    kMetastable,
  };
  // Where one start ended: rough means, per site.
  struct Ending {
    std::string start;
    double energy = 0;
    double magnetization = 0;
    double abs_magnetization = 0;
  };

  Outcome outcome = Outcome::kAgreed;
  int64_t starts = 0;
  // Those that differed. The chain went on from the first.
  std::vector<Ending> endings;
  // Whether they are phases of a uniform system, which differ in their energy.
  bool first_order = false;
  // Of tempering that was tried in vain: its nominal CPU time, and its round trips.
  double tempered_seconds = 0;
  int64_t round_trips = 0;
};

struct LadderReport {
  // Rising. Each rate is that of the swaps between a temperature and the next.
  std::vector<double> temperatures;
  std::vector<double> swap_rates;
  // Since thermalisation. In a turn, every rung is updated and half of the swaps are tried.
  int64_t turns = 0;
  int64_t round_trips = 0;
  int64_t turns_per_sample = 0;
  double sweeps_per_turn = 0;
  // False if thermalisation reached its limit before it had seen enough round trips.
  bool mixed = true;
};

// Of a multicanonical walk, since its weights were frozen.
struct WalkReport {
  int64_t sweeps = 0;
  int64_t round_trips = 0;
  // As LadderReport::mixed.
  bool mixed = true;
  // The density of states: bins of the energy per site, the logarithm of their share of the states
  // in all these bins, and its error.
  double bin_width = 0;
  std::vector<double> energies;
  std::vector<double> log_density;
  std::vector<double> errors;
};

// What a chain tells of the ways in which it guards against traps.
struct TrapReports {
  std::optional<StartReport> start;
  std::optional<LadderReport> ladder;
  std::optional<WalkReport> walk;

  bool empty() const { return !start && !ladder && !walk; }
  void Transfer(internal::Archive& archive);
};

}  // namespace wolff
