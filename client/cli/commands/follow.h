#pragma once

#include "absl/time/time.h"
#include "client/cli/commands/session.h"

namespace wolff::cli {

struct FollowOptions {
  // Print a line for each change, where there is no terminal for a bar, and always with --json.
  bool log_changes = false;
  bool results_follow = false;
  absl::Time deadline = absl::InfiniteFuture();
};

// Shows the job's progress until it ends, through any restart of the server, and returns it.
v1::Job FollowJob(Session& session, const v1::Job& job, const FollowOptions& options = {});

// Throws, with the cause, unless the job succeeded.
void RequireSuccess(const v1::Job& job);

}  // namespace wolff::cli
