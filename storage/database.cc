#include "storage/database.h"

#include <sqlite3.h>
#include <unistd.h>

#include <utility>

#include "absl/synchronization/notification.h"
#include "common/status_macros.h"

namespace wolff::storage {
namespace {

constexpr int kMaxReaders = 32;

// The first two take effect only in a new file. With anything less than FULL, a loss of power can
// undo a commit.
constexpr char kWriterSettings[] = R"sql(
PRAGMA page_size = 8192;
PRAGMA auto_vacuum = INCREMENTAL;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = FULL;
PRAGMA foreign_keys = ON;
PRAGMA secure_delete = OFF;
PRAGMA temp_store = MEMORY;
PRAGMA cache_size = -16000;
PRAGMA journal_size_limit = 67108864;
)sql";

absl::StatusOr<std::unique_ptr<Connection>> OpenWriter(const std::string& path,
                                                       const DataUpgrade& upgrade) {
  if (access(path.c_str(), F_OK) == 0 && access((path + "-wal").c_str(), F_OK) != 0 &&
      access((path + "-journal").c_str(), F_OK) != 0) {
    WOLFF_ASSIGN_OR_RETURN(auto probe, Connection::Open(path, Connection::Mode::kUntouched));
    WOLFF_RETURN_IF_ERROR(CheckFormat(*probe).status());
  }
  WOLFF_ASSIGN_OR_RETURN(auto writer, Connection::Open(path, Connection::Mode::kReadWrite));
  // A newer version's mark may be in its log, which closing would otherwise copy into the file.
  sqlite3_db_config(writer->handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  WOLFF_RETURN_IF_ERROR(CheckFormat(*writer).status());
  sqlite3_db_config(writer->handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
  WOLFF_RETURN_IF_ERROR(writer->Script(kWriterSettings));
  WOLFF_RETURN_IF_ERROR(Migrate(*writer, upgrade));
  return writer;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const std::string& path,
                                                         const DataUpgrade& upgrade) {
  absl::StatusOr<std::unique_ptr<Connection>> writer = OpenWriter(path, upgrade);
  if (!writer.ok()) {
    return absl::Status(writer.status().code(),
                        path + ": " + std::string(writer.status().message()));
  }
  return std::unique_ptr<Database>(new Database(path, *std::move(writer)));
}

Database::Database(std::string path, std::unique_ptr<Connection> writer)
    : path_(std::move(path)), writer_(std::make_unique<WriteQueue>(std::move(writer))) {}

Database::~Database() { Flush(); }

absl::Status Database::Read(absl::FunctionRef<absl::Status(Connection&)> body) {
  absl::StatusOr<std::unique_ptr<Connection>> taken = TakeReader();
  if (!taken.ok()) {
    ReturnReader(nullptr);
    return taken.status();
  }
  std::unique_ptr<Connection> reader = *std::move(taken);
  absl::Status status = reader->Execute("BEGIN");
  if (status.ok()) status = body(*reader);
  if (!reader->Execute("ROLLBACK").ok()) reader.reset();
  ReturnReader(std::move(reader));
  return status;
}

absl::Status Database::Write(absl::FunctionRef<absl::Status(Connection&)> body,
                             const std::function<void()>& committed) {
  const auto attempt = [&] {
    absl::Status outcome;
    absl::Notification finished;
    writer_->Push({body, [&](const absl::Status& status) {
                     if (status.ok() && committed) committed();
                     outcome = status;
                     finished.Notify();
                   }});
    finished.WaitForNotification();
    return outcome;
  };
  // The failure has emptied the log, and a small write may fit where its whole batch did not.
  absl::Status status = attempt();
  return status == DiskFullError() ? attempt() : status;
}

void Database::Flush() {
  Write([](Connection&) { return absl::OkStatus(); }).IgnoreError();
}

absl::StatusOr<std::unique_ptr<Connection>> Database::TakeReader() {
  {
    const auto has_room = [this] { return busy_readers_ < kMaxReaders; };
    absl::MutexLock lock(&mutex_, absl::Condition(&has_room));
    ++busy_readers_;
    if (!idle_readers_.empty()) {
      std::unique_ptr<Connection> reader = std::move(idle_readers_.back());
      idle_readers_.pop_back();
      return reader;
    }
  }
  WOLFF_ASSIGN_OR_RETURN(auto reader, Connection::Open(path_, Connection::Mode::kReadOnly));
  WOLFF_RETURN_IF_ERROR(reader->Script("PRAGMA cache_size = -500; PRAGMA temp_store = MEMORY"));
  return reader;
}

void Database::ReturnReader(std::unique_ptr<Connection> reader) {
  absl::MutexLock lock(&mutex_);
  --busy_readers_;
  if (reader != nullptr) idle_readers_.push_back(std::move(reader));
}

}  // namespace wolff::storage
