#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/keys.h"
#include "wolff/v1/results.pb.h"

namespace wolff::server {

// INVALID_ARGUMENT, led by `key`, if an end is NaN or the ends are reversed.
absl::Status CheckInterval(const v1::Interval& interval, const std::string& key);
// Allows for the rounding of a range's values.
bool Contains(const v1::Interval& interval, double value);

// A query's `where` and `matching`, which go by the keys of each run's job.
class SettingsFilter {
 public:
  static absl::StatusOr<SettingsFilter> Make(const v1::QueryRunsRequest& request);

  bool empty() const { return where_.empty() && matching_.empty(); }
  bool Matches(const v1::JobSpec& spec, int run);

  // Once every run has been tried: refuses a name that is no key, and was no job's parameter.
  absl::Status CheckNamesWereFound() const;

 private:
  std::map<std::string, v1::Interval> where_;
  std::vector<std::pair<const JobKey*, std::string>> matching_;
  std::set<std::string> not_found_;
};

}  // namespace wolff::server
