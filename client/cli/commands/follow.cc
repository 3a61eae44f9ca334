#include "client/cli/commands/follow.h"

#include <set>

#include "absl/time/clock.h"
#include "client/cli/base/interrupt.h"
#include "client/cli/base/terminal.h"
#include "client/cli/base/text.h"
#include "client/cli/views/job_view.h"
#include "client/cli/views/progress_bar.h"
#include "proto/json.h"

namespace wolff::cli {
namespace {

class Follower {
 public:
  Follower(Session& session, v1::Job job, const FollowOptions& options)
      : session_(session), job_(std::move(job)), options_(options) {}

  v1::Job Run() {
    Report();
    const v1::JobRequest request = RequestFor(job_.id());
    v1::Job update;
    const auto on_update = [&] {
      job_ = update;
      lost_ = false;
      Report();
      CheckDeadline();
    };
    while (!IsFinal(job_.state())) {
      const absl::Status status = session_.client().Attempt(
          {"WatchJob", Client::Only(request), &update, on_update, [&] { CheckDeadline(); }});
      if (IsFinal(job_.state())) break;
      if (!status.ok() && !MayBeRestart(status)) {
        throw CallFailure(status, session_.client().target());
      }
      ReportLoss();
      CheckDeadline();
      SleepUnlessInterrupted(absl::Milliseconds(250));
    }
    return job_;
  }

 private:
  // A server that is shutting down cancels the calls that it has not finished.
  static bool MayBeRestart(const absl::Status& status) {
    return absl::IsUnavailable(status) || absl::IsCancelled(status);
  }

  // The results bring the warnings of a job that has ended.
  void TellOfTrouble() {
    const bool paused = job_.state() == v1::PAUSED;
    if (!std::exchange(was_paused_, paused) && paused) {
      bar_.Erase();
      Note("Job " + job_.id() + " is paused; waiting until 'wolff resume " + job_.id() + "'.");
    }
    for (const std::string& warning : job_.warnings()) {
      if (IsFinal(job_.state()) && options_.results_follow) continue;
      if (!warned_.insert(warning.substr(0, warning.find(':'))).second) continue;
      bar_.Erase();
      Warn("job " + job_.id() + ": " + warning);
    }
  }

  void Report() {
    TellOfTrouble();
    if (options_.log_changes && session_.wants_json()) {
      Log(ToJson(job_, JsonLayout::kOneLine));
    } else if (bar_.is_visible() && (!options_.log_changes || IsTerminal(Stream::kOutput))) {
      bar_.Show(job_);
    } else if (options_.log_changes && IsNews()) {
      Log(Printable(StateName(job_.state()) + " " + DescribeProgress(job_)) + "\n");
    }
  }

  // Keeps the log of a week's job to about a hundred lines.
  bool IsNews() {
    const std::string gist =
        absl::StrCat(job_.state(), " ", static_cast<int>(100 * job_.progress().fraction()),
                     job_.status_message());
    return std::exchange(last_gist_, gist) != gist;
  }

  void Log(const std::string& line) {
    if (std::exchange(last_line_, line) == line) return;
    bar_.Erase();
    Print(line);
  }

  void ReportLoss() {
    const std::string trouble =
        "Lost " + session_.client().target().Describe() + "; waiting for it to come back...";
    if (bar_.is_visible()) {
      bar_.Show(job_, trouble);
    } else if (!lost_) {
      Note(trouble);
    }
    lost_ = true;
  }

  void CheckDeadline() const {
    if (absl::Now() < options_.deadline || IsFinal(job_.state())) return;
    Fail(ExitCode::kTimedOut, "timed out; job ", job_.id(), " is still ", StateName(job_.state()));
  }

  Session& session_;
  v1::Job job_;
  const FollowOptions options_;
  ProgressBar bar_;
  bool lost_ = false;
  bool was_paused_ = false;
  std::set<std::string> warned_;
  std::string last_gist_;
  std::string last_line_;
};

}  // namespace

v1::Job FollowJob(Session& session, const v1::Job& job, const FollowOptions& options) {
  try {
    return Follower(session, job, options).Run();
  } catch (const Failure& failure) {
    const std::string& id = job.id();
    if (failure.code() == ExitCode::kTimedOut) throw;
    if (failure.code() != ExitCode::kInterrupted) {
      Fail(failure.code(), "cannot follow job ", id, ": ", failure.what());
    }
    Fail(ExitCode::kInterrupted, "job ", id, " goes on in the background.\n  wolff watch ", id,
         "     follows it again\n  wolff results ", id, "   shows what it has so far\n",
         "  wolff cancel ", id, "    stops it");
  }
}

void RequireSuccess(const v1::Job& job) {
  if (job.state() == v1::SUCCEEDED) return;
  Fail(ExitCode::kJobDidNotSucceed, "job ", job.id(),
       job.state() == v1::FAILED ? " failed" : " was " + StateName(job.state()),
       job.status_message().empty() ? "" : ": ", job.status_message());
}

}  // namespace wolff::cli
