#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace wolff::storage {

class Connection;

// The numbers are stored.
enum class JobState {
  // Queued or running.
  kActive = 0,
  kPaused = 1,
  kSucceeded = 2,
  kFailed = 3,
  kCancelled = 4,
  // Hidden, until purge.h has removed its data.
  kDeleted = 5,
};

struct JobRow {
  int64_t id = 0;
  std::string owner;
  std::string model;
  std::string lattice;
  int runs = 0;
  // Microseconds since 1970.
  int64_t create_time = 0;

  // SaveJob writes the rest.
  JobState state = JobState::kActive;
  // Rises whenever a user stops or changes the work. A slice from an earlier epoch is refused.
  int64_t epoch = 0;
  // The first failure.
  std::string message;
  int64_t finish_time = 0;
  // Failed ones included.
  int finished_runs = 0;
  int failed_runs = 0;
  int64_t samples = 0;
  double cpu_seconds = 0;
  int64_t stored_bytes = 0;
  double fraction = 0;
  // Whether it has pruned series that purge.h has yet to remove. They count as freed already.
  bool pruning = false;
  // A part of `stored_bytes`.
  int64_t series_bytes = 0;
  // Of the runs that have `needed_samples`: their weight, the CPU time that they will have taken in
  // the end, and how many of those that go on will be stopped short of the target.
  double forecast_weight = 0;
  double forecast_seconds = 0;
  int missing_runs = 0;
};

// Empty fields match everything.
struct JobFilter {
  std::string owner;
  std::vector<std::string> models;
  std::string lattice;
  std::string tag;
  // Text that the name contains, in either case.
  std::string name;
  std::vector<JobState> states;
};

// Adds a job, and sets its id, which is never used again.
absl::Status InsertJob(Connection& connection, JobRow& job);
absl::Status SaveJob(Connection& connection, const JobRow& job);
// NOT_FOUND if there is none, or it is deleted.
absl::StatusOr<JobRow> LoadJob(Connection& connection, int64_t id);
// Newest first, from `first_id` down.
absl::StatusOr<std::vector<JobRow>> ListJobs(Connection& connection, const JobFilter& filter,
                                             int64_t first_id, int64_t limit);
// Oldest first.
absl::StatusOr<std::vector<int64_t>> JobsInState(Connection& connection, JobState state);
// Of the owner's active and paused jobs.
absl::StatusOr<int64_t> CountUnfinishedRuns(Connection& connection, std::string_view owner);

// Stores a job's spec, which is opaque here, and the labels that it is found by.
absl::Status SaveSpec(Connection& connection, int64_t id, std::string_view spec,
                      std::string_view name, const std::vector<std::string>& tags);
absl::StatusOr<std::string> LoadSpec(Connection& connection, int64_t id);

// A user's requests are remembered for as long as their job, so that a retry has no effect.
absl::Status RememberRequest(Connection& connection, std::string_view owner,
                             std::string_view request, int64_t id);
// The job that the request made or changed; 0 if the request is new.
absl::StatusOr<int64_t> FindRequest(Connection& connection, std::string_view owner,
                                    std::string_view request);

}  // namespace wolff::storage
