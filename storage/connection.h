#pragma once

// A thin wrapper of SQLite, for storage/ alone. Other code only passes a Connection along.

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"

struct sqlite3;
struct sqlite3_stmt;

namespace wolff::storage {

struct Blob {
  std::string_view bytes;
};

// An argument of a statement. It does not own its text.
using Value = std::variant<int64_t, double, std::string_view, Blob>;

// Reads a result row's columns from left to right.
class Row {
 public:
  explicit Row(sqlite3_stmt* statement) : statement_(statement) {}

  int64_t Int();
  double Real();
  // Of a text or a blob.
  std::string Bytes();

 private:
  sqlite3_stmt* statement_;
  int column_ = 0;
};

// Not thread-safe. A full disk is RESOURCE_EXHAUSTED, another fault of the disk UNAVAILABLE, and a
// damaged file DATA_LOSS.
class Connection {
 public:
  enum class Mode {
    kReadWrite,
    kReadOnly,
    // Read-only, and takes no lock and makes no file. It does not see the write-ahead log.
    kUntouched,
  };

  static absl::StatusOr<std::unique_ptr<Connection>> Open(const std::string& path, Mode mode);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  // Runs any number of statements that take no arguments.
  absl::Status Script(const std::string& sql);
  // Runs one statement, which is prepared once and kept.
  absl::Status Execute(std::string_view sql, absl::Span<const Value> arguments = {});
  absl::Status Query(std::string_view sql, absl::Span<const Value> arguments,
                     absl::FunctionRef<void(Row&)> visit);
  // The first column of the last row, or 0 if there is none.
  absl::StatusOr<int64_t> QueryInt(std::string_view sql, absl::Span<const Value> arguments = {});

  template <typename T>
  absl::StatusOr<std::vector<T>> QueryAll(std::string_view sql, absl::Span<const Value> arguments,
                                          T (*read)(Row&)) {
    std::vector<T> rows;
    absl::Status status = Query(sql, arguments, [&](Row& row) { rows.push_back(read(row)); });
    if (!status.ok()) return status;
    return rows;
  }

  sqlite3* handle() const { return handle_; }

 private:
  explicit Connection(sqlite3* handle) : handle_(handle) {}

  absl::StatusOr<sqlite3_stmt*> Prepare(std::string_view sql);
  absl::Status Check(int code) const;

  sqlite3* handle_;
  std::map<std::string, sqlite3_stmt*, std::less<>> statements_;
};

inline absl::Status DiskFullError() {
  return absl::ResourceExhaustedError("the server's disk is full");
}

// A statement that is put together from optional clauses.
struct QueryBuilder {
  std::string sql;
  std::vector<Value> arguments;

  void Add(std::string_view clause, absl::Span<const Value> values) {
    sql.append(" ").append(clause);
    arguments.insert(arguments.end(), values.begin(), values.end());
  }
};

}  // namespace wolff::storage
