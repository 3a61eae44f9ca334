#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "storage/connection.h"
#include "storage/schema.h"
#include "storage/write_queue.h"

namespace wolff::storage {

// The server's database. Read and Write hand out a Connection, for the functions of this folder's
// other headers. Thread-safe.
class Database {
 public:
  // Creates the file, or upgrades it if there is an `upgrade`. One from a newer version is refused,
  // and left as it is.
  static absl::StatusOr<std::unique_ptr<Database>> Open(const std::string& path,
                                                        const DataUpgrade& upgrade = nullptr);
  ~Database();

  // Runs `body` on a snapshot, without waiting for writers. Keep it short: until it returns, the
  // write-ahead log can only grow.
  absl::Status Read(absl::FunctionRef<absl::Status(Connection&)> body);

  // Read, for a body that returns a StatusOr.
  template <typename Body>
  auto Fetch(const Body& body) {
    std::invoke_result_t<Body, Connection&> result;
    absl::Status status = Read([&](Connection& connection) {
      result = body(connection);
      return result.status();
    });
    if (!status.ok()) result = std::move(status);
    return result;
  }

  // Runs `body` atomically, and returns once it is on disk. If it succeeds, `committed` runs first,
  // on the writer's thread and in the order of the writes, to update what mirrors the database.
  // Neither may call Write. If the disk is full, `body` is tried a second time.
  absl::Status Write(absl::FunctionRef<absl::Status(Connection&)> body,
                     const std::function<void()>& committed = nullptr);
  // Returns at once.
  void WriteLater(WriteQueue::Write write) { writer_->Push(std::move(write)); }
  // Waits for all the writes made so far.
  void Flush();

  void RequestCheckpoint(WriteQueue::Checkpoint kind) { writer_->RequestCheckpoint(kind); }

  const std::string& path() const { return path_; }

 private:
  Database(std::string path, std::unique_ptr<Connection> writer);

  absl::StatusOr<std::unique_ptr<Connection>> TakeReader();
  void ReturnReader(std::unique_ptr<Connection> reader);

  const std::string path_;
  // It closes after the readers, since the last connection must be able to clear the log away.
  std::unique_ptr<WriteQueue> writer_;
  absl::Mutex mutex_;
  std::vector<std::unique_ptr<Connection>> idle_readers_ ABSL_GUARDED_BY(mutex_);
  int busy_readers_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace wolff::storage
