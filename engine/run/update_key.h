#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/base/config.h"
#include "engine/update/update.h"

namespace wolff::internal {

// `count` steps of an update, in every `period`-th round. As text, it is 4*wolff/10.
struct Term {
  static constexpr int kMost = 1 << 20;

  std::string name;
  int count = 1;
  int period = 1;
};

// The key `update`, or what its absence implies: auto, local, or the text of a schedule.
std::string UpdateKey(const RunConfig& config);
inline bool IsTuned(std::string_view key) { return key == "auto" || key == "local"; }

// Reads terms joined by '+'.
absl::StatusOr<std::vector<Term>> ParseSchedule(std::string_view text);
// Fails unless the terms are known, and reach every state.
absl::Status CheckSchedule(const std::vector<Term>& terms);
std::string ScheduleText(const std::vector<Term>& terms);

bool HasTerm(const std::vector<Term>& terms, std::string_view name);
// Whether it is the paper's algorithm.
bool IsClustersAlone(const std::vector<Term>& terms);
bool HasSweeps(const std::vector<Term>& terms);

}  // namespace wolff::internal
