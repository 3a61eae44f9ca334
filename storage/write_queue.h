#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <thread>
#include <vector>

#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"

namespace wolff::storage {

class Connection;

// The database's one writer. Writes that wait together share a transaction, and so one fsync.
class WriteQueue {
 public:
  struct Write {
    // All of its changes are made, or none.
    std::function<absl::Status(Connection&)> body;
    // Told the outcome, once it is on disk. May be empty.
    std::function<void(const absl::Status&)> done;
  };

  explicit WriteQueue(std::unique_ptr<Connection> connection);
  // Finishes the writes that wait.
  ~WriteQueue();

  // Bodies run in order on the writer's thread, and so do the `done` functions.
  void Push(Write write);
  // What follows a transaction: copying the write-ahead log into the database once it is long, or
  // at once; or that, and giving the log's space back.
  enum class Checkpoint { kIfDue, kCopy, kTruncate };
  // For the transaction under way, or else the next.
  void RequestCheckpoint(Checkpoint kind);

 private:
  void Serve();
  std::optional<Write> Pop();
  void CommitBatch();
  absl::Status Apply(const Write& write);
  absl::Status ReserveRoomForCheckpoint();
  void CheckpointIfDue();

  const std::unique_ptr<Connection> connection_;
  int log_pages_ = 0;

  absl::Mutex mutex_;
  std::deque<Write> waiting_ ABSL_GUARDED_BY(mutex_);
  Checkpoint requested_ ABSL_GUARDED_BY(mutex_) = Checkpoint::kIfDue;
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace wolff::storage
