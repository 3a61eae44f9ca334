#include "storage/connection.h"

#include <sqlite3.h>

#include <cerrno>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "common/status_macros.h"

namespace wolff::storage {
namespace {

struct Binder {
  sqlite3_stmt* statement;
  int index;

  // SQLite takes a null pointer for NULL, even with a length of 0.
  static const char* Data(std::string_view text) { return text.empty() ? "" : text.data(); }

  int operator()(int64_t value) const { return sqlite3_bind_int64(statement, index, value); }
  int operator()(double value) const { return sqlite3_bind_double(statement, index, value); }
  int operator()(std::string_view text) const {
    return sqlite3_bind_text64(statement, index, Data(text), text.size(), SQLITE_STATIC,
                               SQLITE_UTF8);
  }
  int operator()(Blob blob) const {
    return sqlite3_bind_blob64(statement, index, Data(blob.bytes), blob.bytes.size(),
                               SQLITE_STATIC);
  }
};

std::string FileUri(const std::string& path, Connection::Mode mode) {
  return absl::StrCat(
      "file:", absl::StrReplaceAll(path, {{"%", "%25"}, {"?", "%3f"}, {"#", "%23"}, {"//", "/"}}),
      mode == Connection::Mode::kUntouched ? "?immutable=1" : "");
}

}  // namespace

int64_t Row::Int() { return sqlite3_column_int64(statement_, column_++); }

double Row::Real() { return sqlite3_column_double(statement_, column_++); }

std::string Row::Bytes() {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column_));
  const int size = sqlite3_column_bytes(statement_, column_++);
  return data == nullptr ? std::string() : std::string(data, size);
}

absl::StatusOr<std::unique_ptr<Connection>> Connection::Open(const std::string& path, Mode mode) {
  const int access =
      mode == Mode::kReadWrite ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
  sqlite3* handle = nullptr;
  const int code = sqlite3_open_v2(FileUri(path, mode).c_str(), &handle,
                                   access | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, nullptr);
  std::unique_ptr<Connection> connection(new Connection(handle));
  WOLFF_RETURN_IF_ERROR(connection->Check(code));
  sqlite3_busy_timeout(handle, 10'000);
  return connection;
}

Connection::~Connection() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(handle_);
}

absl::Status Connection::Script(const std::string& sql) {
  return Check(sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr));
}

absl::Status Connection::Execute(std::string_view sql, absl::Span<const Value> arguments) {
  return Query(sql, arguments, [](Row&) {});
}

absl::Status Connection::Query(std::string_view sql, absl::Span<const Value> arguments,
                               absl::FunctionRef<void(Row&)> visit) {
  WOLFF_ASSIGN_OR_RETURN(sqlite3_stmt * statement, Prepare(sql));
  int code = SQLITE_OK;
  for (size_t i = 0; i < arguments.size() && code == SQLITE_OK; ++i) {
    code = std::visit(Binder{statement, static_cast<int>(i) + 1}, arguments[i]);
  }
  if (code == SQLITE_OK) {
    while ((code = sqlite3_step(statement)) == SQLITE_ROW) {
      Row row(statement);
      visit(row);
    }
  }
  absl::Status status = Check(code);
  sqlite3_reset(statement);
  sqlite3_clear_bindings(statement);
  return status;
}

absl::StatusOr<int64_t> Connection::QueryInt(std::string_view sql,
                                             absl::Span<const Value> arguments) {
  int64_t value = 0;
  WOLFF_RETURN_IF_ERROR(Query(sql, arguments, [&](Row& row) { value = row.Int(); }));
  return value;
}

absl::StatusOr<sqlite3_stmt*> Connection::Prepare(std::string_view sql) {
  if (auto kept = statements_.find(sql); kept != statements_.end()) return kept->second;
  sqlite3_stmt* statement = nullptr;
  WOLFF_RETURN_IF_ERROR(Check(sqlite3_prepare_v3(handle_, sql.data(), sql.size(),
                                                 SQLITE_PREPARE_PERSISTENT, &statement, nullptr)));
  statements_.emplace(sql, statement);
  return statement;
}

absl::Status Connection::Check(int code) const {
  if (code == SQLITE_OK || code == SQLITE_DONE) return absl::OkStatus();
  const std::string message = absl::StrCat("database: ", sqlite3_errmsg(handle_));
  const int error = sqlite3_system_errno(handle_);
  switch (code & 0xff) {
    case SQLITE_FULL:
      return DiskFullError();
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
      if (error == ENOSPC || error == EDQUOT || error == EFBIG) return DiskFullError();
      return absl::UnavailableError(
          error == 0 ? message
                     : absl::StrCat(message, ": ", std::generic_category().message(error)));
    case SQLITE_BUSY:
    case SQLITE_READONLY:
      return absl::UnavailableError(message);
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
      return absl::DataLossError(message);
    default:
      return absl::InternalError(message);
  }
}

}  // namespace wolff::storage
