// For each page that it gives back, SQLite searches its list of free pages. So that list is kept
// short: each step frees a little, and gives that back at once.
#include "storage/purge.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/status_macros.h"
#include "storage/chains.h"

namespace wolff::storage {
namespace {

constexpr int64_t kPurgeStepBytes = 2 << 20;
// What deleting a row costs besides its blob, as so many bytes.
constexpr int64_t kRowCostBytes = 4 << 10;
constexpr int64_t kMostShrinkPages = 512;
constexpr absl::Duration kLongestShrink = absl::Milliseconds(10);

struct DoomedPart {
  int64_t rowid = 0;
  int64_t bytes = 0;
};

class Purger {
 public:
  Purger(Database& database, const std::atomic<bool>& stop) : database_(database), stop_(stop) {}

  absl::Status DeleteJob(int64_t job) {
    WOLFF_RETURN_IF_ERROR(DeleteParts(job, std::numeric_limits<int64_t>::max()));
    // A cascade from the job would take these all in one write.
    for (const auto& [table, key] : {std::pair("results", "rowid"),
                                     {"choices", "rowid"},
                                     {"chains", "job, run, chain"},
                                     {"unit_spans", "job, run, chain"},
                                     {"runs", "job, run"}}) {
      WOLFF_RETURN_IF_ERROR(DeleteRows(job, table, key));
    }
    return Finish("DELETE FROM jobs WHERE id = ?", job);
  }

  absl::Status DeleteSeries(int64_t job) {
    WOLFF_RETURN_IF_ERROR(DeleteParts(job, kSeriesKind));
    return Finish("UPDATE jobs SET pruning = 0 WHERE id = ?", job);
  }

  absl::Status Shrink() {
    for (bool done = false; !done && !stop_;) {
      const absl::Status status = Step([&](Connection& connection) {
        WOLFF_ASSIGN_OR_RETURN(done, ShrinkOnce(connection));
        return absl::OkStatus();
      });
      // The pages that a step moves must fit in the log, which cannot grow on a full disk.
      if (status != DiskFullError() || shrink_pages_ == 1) WOLFF_RETURN_IF_ERROR(status);
      if (status.ok()) continue;
      done = false;
      shrink_pages_ = most_shrink_pages_ = std::max<int64_t>(shrink_pages_ / 4, 1);
    }
    return absl::OkStatus();
  }

 private:
  // Under load, a step waits for other writes, and so the pause after it grows too.
  absl::Status Step(absl::FunctionRef<absl::Status(Connection&)> body) {
    const absl::Time start = absl::Now();
    absl::Status status = database_.Write([&](Connection& connection) {
      database_.RequestCheckpoint(WriteQueue::Checkpoint::kCopy);
      return body(connection);
    });
    absl::SleepFor(std::min(absl::Now() - start, absl::Milliseconds(100)));
    return status;
  }

  absl::Status StepAndShrink(absl::FunctionRef<absl::Status(Connection&)> body) {
    WOLFF_RETURN_IF_ERROR(Step(body));
    // On a full disk, deleting more makes the room for it.
    const absl::Status status = Shrink();
    return status == DiskFullError() ? absl::OkStatus() : status;
  }

  absl::Status Finish(const char* sql, int64_t job) {
    if (stop_) return absl::OkStatus();
    return Step([&](Connection& connection) { return connection.Execute(sql, {job}); });
  }

  // Returns whether nothing is left to give back.
  absl::StatusOr<bool> ShrinkOnce(Connection& connection) {
    WOLFF_ASSIGN_OR_RETURN(const int64_t before, connection.QueryInt("PRAGMA freelist_count"));
    const absl::Time start = absl::Now();
    WOLFF_RETURN_IF_ERROR(
        connection.Script(absl::StrCat("PRAGMA incremental_vacuum(", shrink_pages_, ")")));
    // A long list may be left from an earlier version, or from a large checkpoint or table.
    shrink_pages_ = std::clamp<int64_t>(
        absl::Now() - start > kLongestShrink ? shrink_pages_ / 2 : 2 * shrink_pages_, 1,
        most_shrink_pages_);
    WOLFF_ASSIGN_OR_RETURN(const int64_t left, connection.QueryInt("PRAGMA freelist_count"));
    return left == 0 || left == before;
  }

  // The newest go first. They are nearest to the end of the file, from where pages are moved.
  absl::Status DeleteParts(int64_t job, int64_t last_kind) {
    while (!stop_) {
      WOLFF_ASSIGN_OR_RETURN(
          const std::vector<DoomedPart> parts, database_.Fetch([&](Connection& connection) {
            return connection.QueryAll<DoomedPart>(
                "SELECT rowid, length(data) FROM parts WHERE job = ? AND kind <= ?"
                " ORDER BY +rowid DESC LIMIT 100000",
                {job, last_kind}, [](Row& row) {
                  return DoomedPart{row.Int(), row.Int()};
                });
          }));
      if (parts.empty()) break;
      for (size_t first = 0, end = 0; first < parts.size() && !stop_; first = end) {
        for (int64_t bytes = 0; end < parts.size() && bytes < kPurgeStepBytes; ++end) {
          bytes += parts[end].bytes + kRowCostBytes;
        }
        const auto remove = [&](Connection& connection) {
          for (size_t i = first; i < end; ++i) {
            // The row may have gone meanwhile, and another have taken its id.
            WOLFF_RETURN_IF_ERROR(
                connection.Execute("DELETE FROM parts WHERE rowid = ? AND job = ? AND kind <= ?",
                                   {parts[i].rowid, job, last_kind}));
          }
          return absl::OkStatus();
        };
        WOLFF_RETURN_IF_ERROR(StepAndShrink(remove));
      }
    }
    return absl::OkStatus();
  }

  absl::Status DeleteRows(int64_t job, const char* table, const char* key) {
    const std::string doomed = absl::StrCat("SELECT ", key, " FROM ", table, " WHERE job = ?");
    const std::string deletion =
        absl::StrCat("DELETE FROM ", table, " WHERE (", key, ") IN (", doomed, " LIMIT ",
                     kPurgeStepBytes / kRowCostBytes, ")");
    while (!stop_) {
      WOLFF_ASSIGN_OR_RETURN(const bool any, database_.Fetch([&](Connection& connection) {
        return connection.QueryInt("SELECT EXISTS (" + doomed + ")", {job});
      }));
      if (!any) break;
      WOLFF_RETURN_IF_ERROR(StepAndShrink(
          [&](Connection& connection) { return connection.Execute(deletion, {job}); }));
    }
    return absl::OkStatus();
  }

  Database& database_;
  const std::atomic<bool>& stop_;
  int64_t shrink_pages_ = 32;
  int64_t most_shrink_pages_ = kMostShrinkPages;
};

}  // namespace

absl::Status Purge(Database& database, const std::atomic<bool>& stop) {
  std::vector<std::pair<int64_t, bool>> jobs;
  absl::Status status = database.Read([&](Connection& connection) {
    return connection.Query("SELECT id, state = ?1 FROM jobs WHERE state = ?1 OR pruning",
                            {static_cast<int64_t>(JobState::kDeleted)}, [&](Row& row) {
                              const int64_t id = row.Int();
                              jobs.emplace_back(id, row.Int() != 0);
                            });
  });
  Purger purger(database, stop);
  for (const auto& [job, deleted] : jobs) {
    status.Update(deleted ? purger.DeleteJob(job) : purger.DeleteSeries(job));
  }
  status.Update(purger.Shrink());
  database.RequestCheckpoint(WriteQueue::Checkpoint::kTruncate);
  // The checkpoint follows the first of these.
  database.Flush();
  database.Flush();
  return status;
}

}  // namespace wolff::storage
