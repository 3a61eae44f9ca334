#include "storage/chains.h"

#include "common/status_macros.h"
#include "storage/connection.h"

namespace wolff::storage {
namespace {

ChainRow ReadChain(Row& row) {
  return {.key = {row.Int(), static_cast<int>(row.Int()), static_cast<int>(row.Int())},
          .state = static_cast<ChainState>(row.Int()),
          .samples = row.Int(),
          .goal = row.Int(),
          .cpu_seconds = row.Real(),
          .crashes = static_cast<int>(row.Int()),
          .deaths = static_cast<int>(row.Int())};
}

absl::Status InsertPart(Connection& connection, ChainKey key, int64_t kind, int64_t position,
                        const std::string& data) {
  return connection.Execute("INSERT INTO parts VALUES (?, ?, ?, ?, ?, ?)",
                            {key.job, key.run, key.chain, kind, position, Blob{data}});
}

// Returns the bytes that they took.
absl::StatusOr<int64_t> EraseParts(Connection& connection, ChainKey key, int64_t first_kind,
                                   int64_t last_kind) {
  const std::string where =
      " FROM parts WHERE job = ? AND run = ? AND chain = ? AND kind BETWEEN ? AND ?";
  const Value arguments[] = {key.job, key.run, key.chain, first_kind, last_kind};
  WOLFF_ASSIGN_OR_RETURN(const int64_t bytes,
                         connection.QueryInt("SELECT sum(length(data))" + where, arguments));
  WOLFF_RETURN_IF_ERROR(connection.Execute("DELETE" + where, arguments));
  return bytes;
}

}  // namespace

absl::Status SaveChain(Connection& connection, const ChainRow& chain) {
  return connection.Execute(
      "INSERT OR REPLACE INTO chains VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
      {chain.key.job, chain.key.run, chain.key.chain, static_cast<int64_t>(chain.state),
       chain.samples, chain.goal, chain.cpu_seconds, chain.crashes, chain.deaths});
}

absl::StatusOr<ChainRow> LoadChain(Connection& connection, ChainKey key) {
  ChainRow chain = {.key = key};
  WOLFF_RETURN_IF_ERROR(
      connection.Query("SELECT * FROM chains WHERE job = ? AND run = ? AND chain = ?",
                       {key.job, key.run, key.chain}, [&](Row& row) { chain = ReadChain(row); }));
  return chain;
}

absl::StatusOr<std::vector<ChainRow>> LoadChains(Connection& connection, int64_t job) {
  return connection.QueryAll("SELECT * FROM chains WHERE job = ? ORDER BY run, chain", {job},
                             ReadChain);
}

absl::StatusOr<int64_t> SaveState(Connection& connection, ChainKey key, StateKind kind,
                                  const Parts& parts) {
  const auto code = static_cast<int64_t>(kind);
  WOLFF_ASSIGN_OR_RETURN(const int64_t erased, EraseParts(connection, key, code, code));
  for (size_t i = 0; i < parts.size(); ++i) {
    WOLFF_RETURN_IF_ERROR(InsertPart(connection, key, code, i, parts[i]));
  }
  return TotalBytes(parts) - erased;
}

absl::StatusOr<Parts> LoadState(Connection& connection, ChainKey key, StateKind kind) {
  return connection.QueryAll<std::string>(
      "SELECT data FROM parts WHERE job = ? AND run = ? AND chain = ? AND kind = ?"
      " ORDER BY position",
      {key.job, key.run, key.chain, static_cast<int64_t>(kind)},
      [](Row& row) { return row.Bytes(); });
}

absl::Status AppendChunk(Connection& connection, ChainKey key, int64_t first_sample,
                         const std::string& chunk) {
  return InsertPart(connection, key, kSeriesKind, first_sample, chunk);
}

absl::StatusOr<std::optional<StoredChunk>> LoadChunk(Connection& connection, ChainKey key,
                                                     int64_t sample) {
  std::optional<StoredChunk> chunk;
  WOLFF_RETURN_IF_ERROR(connection.Query(
      "SELECT position, data FROM parts WHERE job = ? AND run = ? AND chain = ? AND kind = ?"
      " AND position <= ? ORDER BY position DESC LIMIT 1",
      {key.job, key.run, key.chain, kSeriesKind, sample}, [&](Row& row) {
        chunk = StoredChunk{row.Int(), row.Bytes()};
      }));
  return chunk;
}

absl::StatusOr<int64_t> EraseSeries(Connection& connection, ChainKey key) {
  return EraseParts(connection, key, kSeriesKind, kSeriesKind);
}

absl::StatusOr<int64_t> EraseState(Connection& connection, ChainKey key) {
  return EraseParts(connection, key, static_cast<int64_t>(StateKind::kSummary),
                    static_cast<int64_t>(StateKind::kCheckpoint));
}

}  // namespace wolff::storage
