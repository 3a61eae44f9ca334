#include "storage/write_queue.h"

#include <pthread.h>
#include <sqlite3.h>

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "common/status_macros.h"
#include "storage/connection.h"

namespace wolff::storage {
namespace {

// Bounds the time for which a quick write waits on the others of its transaction.
constexpr absl::Duration kBatchTime = absl::Milliseconds(50);
constexpr int kCheckpointPages = 2'000;
// Readers that always overlap keep the log from restarting. Past this length, wait for them.
constexpr int kOverlongLogPages = 32'000;
constexpr int kReaderWaitMilliseconds = 100;
// Enough for the writes that delete a job.
constexpr int64_t kReservedLogBytes = 512 << 10;

// Makes one of SQLite's files at least this long. It heeds the hint only if it has a chunk size.
bool Reserve(sqlite3* database, int which_file, sqlite3_int64 bytes) {
  sqlite3_file* file = nullptr;
  sqlite3_file_control(database, "main", which_file, &file);
  if (file == nullptr || file->pMethods == nullptr) return true;
  int chunk_bytes = 64 << 10;
  file->pMethods->xFileControl(file, SQLITE_FCNTL_CHUNK_SIZE, &chunk_bytes);
  return file->pMethods->xFileControl(file, SQLITE_FCNTL_SIZE_HINT, &bytes) == SQLITE_OK;
}

}  // namespace

WriteQueue::WriteQueue(std::unique_ptr<Connection> connection)
    : connection_(std::move(connection)) {
  // This replaces SQLite's own checkpoints, which would run before a commit is acknowledged.
  sqlite3_wal_hook(
      connection_->handle(),
      [](void* log_pages, sqlite3*, const char*, int pages) {
        *static_cast<int*>(log_pages) = pages;
        return SQLITE_OK;
      },
      &log_pages_);
  sqlite3_busy_timeout(connection_->handle(), kReaderWaitMilliseconds);
  thread_ = std::thread([this] { Serve(); });
}

WriteQueue::~WriteQueue() {
  {
    absl::MutexLock lock(&mutex_);
    closing_ = true;
  }
  thread_.join();
}

void WriteQueue::Push(Write write) {
  absl::MutexLock lock(&mutex_);
  waiting_.push_back(std::move(write));
}

void WriteQueue::RequestCheckpoint(Checkpoint kind) {
  absl::MutexLock lock(&mutex_);
  requested_ = std::max(requested_, kind);
}

void WriteQueue::Serve() {
  pthread_setname_np(pthread_self(), "wolff-writer");
  const auto has_news = [this] { return closing_ || !waiting_.empty(); };
  while (true) {
    {
      absl::MutexLock lock(&mutex_, absl::Condition(&has_news));
      if (waiting_.empty()) return;
    }
    CommitBatch();
    CheckpointIfDue();
  }
}

std::optional<WriteQueue::Write> WriteQueue::Pop() {
  absl::MutexLock lock(&mutex_);
  if (waiting_.empty()) return std::nullopt;
  Write write = std::move(waiting_.front());
  waiting_.pop_front();
  return write;
}

void WriteQueue::CommitBatch() {
  const auto in_transaction = [this] { return !sqlite3_get_autocommit(connection_->handle()); };
  const absl::Time deadline = absl::Now() + kBatchTime;
  std::vector<std::pair<Write, absl::Status>> batch;
  absl::Status shared = connection_->Execute("BEGIN IMMEDIATE");
  while (std::optional<Write> write = Pop()) {
    const absl::Status own = shared.ok() ? Apply(*write) : shared;
    batch.emplace_back(*std::move(write), own);
    // A fault of the disk makes SQLite roll back the whole transaction.
    if (!in_transaction()) shared.Update(own);
    if (!shared.ok() || absl::Now() > deadline) break;
  }
  if (shared.ok()) shared = ReserveRoomForCheckpoint();
  if (shared.ok()) shared = connection_->Execute("COMMIT");
  if (!shared.ok()) {
    if (in_transaction()) connection_->Execute("ROLLBACK").IgnoreError();
    // A log that starts again from its beginning needs no new space.
    sqlite3_wal_checkpoint_v2(connection_->handle(), nullptr, SQLITE_CHECKPOINT_RESTART, nullptr,
                              nullptr);
  }
  for (auto& [write, own] : batch) {
    // A refusal may rest on an earlier write of the batch, so it too falls with the transaction.
    if (write.done) write.done(shared.ok() ? own : shared);
  }
}

absl::Status WriteQueue::Apply(const Write& write) {
  WOLFF_RETURN_IF_ERROR(connection_->Execute("SAVEPOINT write"));
  absl::Status status = write.body(*connection_);
  absl::Status ended = status.ok() ? absl::OkStatus() : connection_->Execute("ROLLBACK TO write");
  if (ended.ok()) ended = connection_->Execute("RELEASE write");
  if (!ended.ok()) connection_->Execute("ROLLBACK").IgnoreError();
  status.Update(ended);
  return status;
}

// Otherwise a full disk could leave a log that can neither grow nor be copied into the database,
// and then no job could be deleted to make room.
absl::Status WriteQueue::ReserveRoomForCheckpoint() {
  WOLFF_ASSIGN_OR_RETURN(const int64_t pages, connection_->QueryInt("PRAGMA page_count"));
  WOLFF_ASSIGN_OR_RETURN(const int64_t page_bytes, connection_->QueryInt("PRAGMA page_size"));
  Reserve(connection_->handle(), SQLITE_FCNTL_JOURNAL_POINTER, kReservedLogBytes);
  return Reserve(connection_->handle(), SQLITE_FCNTL_FILE_POINTER, pages * page_bytes)
             ? absl::OkStatus()
             : DiskFullError();
}

void WriteQueue::CheckpointIfDue() {
  absl::ReleasableMutexLock lock(&mutex_);
  const Checkpoint requested = std::exchange(requested_, Checkpoint::kIfDue);
  lock.Release();
  if (requested == Checkpoint::kIfDue && log_pages_ < kCheckpointPages) return;
  const bool truncate = requested == Checkpoint::kTruncate || log_pages_ > kOverlongLogPages;
  const auto checkpoint = [this](int mode, int* pages, int* copied) {
    return sqlite3_wal_checkpoint_v2(connection_->handle(), nullptr, mode, pages, copied);
  };
  // If it fails, the log keeps the data, and the next commit tries again.
  int pages = 0;
  int copied = 0;
  checkpoint(SQLITE_CHECKPOINT_PASSIVE, &pages, &copied);
  // A reader that is far behind, such as a backup, is not worth waiting for.
  if (truncate && pages - copied < kOverlongLogPages / 2) {
    checkpoint(SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
    Reserve(connection_->handle(), SQLITE_FCNTL_JOURNAL_POINTER, kReservedLogBytes);
  }
  log_pages_ = 0;
}

}  // namespace wolff::storage
