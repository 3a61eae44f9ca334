#include "storage/schema.h"

#include <iterator>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "storage/connection.h"

namespace wolff::storage {
namespace {

constexpr int kApplicationId = 0x576c6666;  // "Wlff"

// Entry k takes a database from format k to k + 1. A released entry never changes.
//
// Times are microseconds since 1970. Blobs stand in tables of their own, so that the rows that are
// scanned, or rewritten at each slice, stay small.
constexpr const char* kMigrations[] = {R"sql(
CREATE TABLE users (
  name TEXT PRIMARY KEY, role INTEGER NOT NULL, token_hash BLOB NOT NULL,
  revoked INTEGER NOT NULL, create_time INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE usage (
  owner TEXT PRIMARY KEY, cpu_seconds REAL NOT NULL, stored_bytes INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE jobs (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  owner TEXT NOT NULL, model TEXT NOT NULL, lattice TEXT NOT NULL,
  runs INTEGER NOT NULL, create_time INTEGER NOT NULL,
  name TEXT NOT NULL DEFAULT '',
  state INTEGER NOT NULL DEFAULT 0, epoch INTEGER NOT NULL DEFAULT 0,
  message TEXT NOT NULL DEFAULT '', finish_time INTEGER NOT NULL DEFAULT 0,
  finished_runs INTEGER NOT NULL DEFAULT 0, failed_runs INTEGER NOT NULL DEFAULT 0,
  samples INTEGER NOT NULL DEFAULT 0, cpu_seconds REAL NOT NULL DEFAULT 0,
  stored_bytes INTEGER NOT NULL DEFAULT 0, fraction REAL NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX jobs_by_state ON jobs (state, owner);

CREATE TABLE specs (
  job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE, data BLOB NOT NULL
) STRICT;

CREATE TABLE tags (
  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, tag TEXT NOT NULL,
  PRIMARY KEY (job, tag)
) STRICT, WITHOUT ROWID;

CREATE TABLE requests (
  owner TEXT NOT NULL, request TEXT NOT NULL, job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
  PRIMARY KEY (owner, request)
) STRICT, WITHOUT ROWID;
CREATE INDEX requests_by_job ON requests (job);

CREATE TABLE runs (
  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, run INTEGER NOT NULL,
  size TEXT NOT NULL, temperature REAL NOT NULL, field REAL NOT NULL,
  memory_bytes INTEGER NOT NULL, weight REAL NOT NULL,
  goal INTEGER NOT NULL, extended INTEGER NOT NULL, open_chains INTEGER NOT NULL,
  failure TEXT NOT NULL, samples INTEGER NOT NULL, cpu_seconds REAL NOT NULL,
  program_version TEXT NOT NULL, instruction_set TEXT NOT NULL,
  PRIMARY KEY (job DESC, run)
) STRICT, WITHOUT ROWID;

CREATE TABLE results (
  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, run INTEGER NOT NULL, data BLOB NOT NULL,
  UNIQUE (job, run)
) STRICT;

CREATE TABLE chains (
  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, run INTEGER NOT NULL,
  chain INTEGER NOT NULL, state INTEGER NOT NULL, samples INTEGER NOT NULL, goal INTEGER NOT NULL,
  cpu_seconds REAL NOT NULL, crashes INTEGER NOT NULL, deaths INTEGER NOT NULL,
  PRIMARY KEY (job, run, chain)
) STRICT, WITHOUT ROWID;

-- Summaries, checkpoints and series. `position` is a series chunk's first sample, or else the
-- number of the part.
CREATE TABLE parts (
  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, run INTEGER NOT NULL,
  chain INTEGER NOT NULL, kind INTEGER NOT NULL, position INTEGER NOT NULL, data BLOB NOT NULL,
  UNIQUE (job, run, chain, kind, position)
) STRICT;

CREATE TABLE uploads (
  id TEXT PRIMARY KEY, owner TEXT NOT NULL, bytes INTEGER NOT NULL, use_time INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE upload_parts (
  upload TEXT NOT NULL REFERENCES uploads ON DELETE CASCADE, position INTEGER NOT NULL,
  data BLOB NOT NULL, UNIQUE (upload, position)
) STRICT;

CREATE TABLE upload_uses (
  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, upload TEXT NOT NULL REFERENCES uploads,
  PRIMARY KEY (job, upload)
) STRICT, WITHOUT ROWID;
CREATE INDEX upload_uses_by_upload ON upload_uses (upload);
)sql",
                                       R"sql(
-- A job's distinct sets of automatic choices, and its distinct lists of columns.
CREATE TABLE choices (
  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, number INTEGER NOT NULL,
  data BLOB NOT NULL, UNIQUE (job, number)
) STRICT;
ALTER TABLE runs ADD COLUMN settings_choice INTEGER NOT NULL DEFAULT 0;
ALTER TABLE runs ADD COLUMN columns_choice INTEGER NOT NULL DEFAULT 0;

-- So many `chains` of a run, from `chain` on, are in the unit whose first chain is given. A chain
-- in no span is a unit by itself. `memory_bytes` is the whole unit's.
CREATE TABLE unit_spans (
  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, run INTEGER NOT NULL,
  chain INTEGER NOT NULL, chains INTEGER NOT NULL CHECK (chains > 0),
  unit_run INTEGER NOT NULL, unit_chain INTEGER NOT NULL, memory_bytes INTEGER NOT NULL,
  PRIMARY KEY (job, run, chain)
) STRICT, WITHOUT ROWID;
CREATE INDEX spans_by_unit ON unit_spans (job, unit_run, unit_chain);

-- `pruning` is set while series that were pruned have yet to be removed.
ALTER TABLE jobs ADD COLUMN pruning INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN series_bytes INTEGER NOT NULL DEFAULT 0;
UPDATE jobs SET series_bytes =
  (SELECT coalesce(sum(length(data)), 0) FROM parts WHERE job = jobs.id AND kind = 0);

-- Forecasts of the work that a target error needs.
ALTER TABLE runs ADD COLUMN needed_samples REAL NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN forecast_weight REAL NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN forecast_seconds REAL NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN missing_runs INTEGER NOT NULL DEFAULT 0;
)sql"};

constexpr int kPresentFormat = std::size(kMigrations);

}  // namespace

absl::StatusOr<int> CheckFormat(Connection& connection) {
  WOLFF_ASSIGN_OR_RETURN(const int64_t format, connection.QueryInt("PRAGMA user_version"));
  WOLFF_ASSIGN_OR_RETURN(const int64_t application, connection.QueryInt("PRAGMA application_id"));
  if (format > kPresentFormat) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the database has format ", format, ", from a newer version of wolff; this one",
        " reads up to format ", kPresentFormat, ". Upgrade wolff to open it"));
  }
  if (application == kApplicationId && format > 0) return format;
  WOLFF_ASSIGN_OR_RETURN(const int64_t tables,
                         connection.QueryInt("SELECT count(*) FROM sqlite_schema"));
  if (tables > 0) return absl::FailedPreconditionError("the file is not a wolff database");
  return 0;
}

absl::Status Migrate(Connection& connection, const DataUpgrade& upgrade) {
  WOLFF_ASSIGN_OR_RETURN(const int format, CheckFormat(connection));
  if (format == kPresentFormat) return absl::OkStatus();
  if (format > 0 && !upgrade) {
    return absl::FailedPreconditionError("the database has an older format; wolffd upgrades it");
  }
  std::string script = "BEGIN IMMEDIATE;";
  for (int from = format; from < kPresentFormat; ++from) script += kMigrations[from];
  WOLFF_RETURN_IF_ERROR(connection.Script(script));
  if (format > 0) WOLFF_RETURN_IF_ERROR(upgrade(connection, format));
  return connection.Script(absl::StrCat("PRAGMA application_id = ", kApplicationId,
                                        "; PRAGMA user_version = ", kPresentFormat, "; COMMIT;"));
}

}  // namespace wolff::storage
