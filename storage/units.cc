#include "storage/units.h"

#include <optional>

#include "common/status_macros.h"
#include "storage/connection.h"

namespace wolff::storage {
namespace {

constexpr char kSelectSpans[] =
    "SELECT unit_run, unit_chain, run, chain, chains, memory_bytes FROM unit_spans"
    " INDEXED BY spans_by_unit WHERE job = ?";

// The rows come unit by unit.
void AddSpan(int64_t job, Row& row, std::vector<UnitRow>& units) {
  const UnitKey key = {job, static_cast<int>(row.Int()), static_cast<int>(row.Int())};
  if (units.empty() || units.back().key() != key) units.emplace_back();
  ChainKey chain = {job, static_cast<int>(row.Int()), static_cast<int>(row.Int())};
  for (int64_t left = row.Int(); left > 0; --left, ++chain.chain) {
    units.back().chains.push_back(chain);
  }
  units.back().memory_bytes = row.Int();
}

}  // namespace

absl::Status InsertUnit(Connection& connection, const UnitRow& unit) {
  const UnitKey key = unit.key();
  for (auto chain = unit.chains.begin(); chain != unit.chains.end();) {
    const ChainKey first = *chain;
    int count = 0;
    while (chain != unit.chains.end() &&
           *chain == ChainKey{first.job, first.run, first.chain + count}) {
      ++chain;
      ++count;
    }
    WOLFF_RETURN_IF_ERROR(connection.Execute(
        "INSERT INTO unit_spans VALUES (?, ?, ?, ?, ?, ?, ?)",
        {key.job, first.run, first.chain, count, key.run, key.chain, unit.memory_bytes}));
  }
  return absl::OkStatus();
}

absl::StatusOr<UnitRow> LoadUnitOf(Connection& connection, ChainKey chain) {
  std::optional<UnitKey> key;
  WOLFF_RETURN_IF_ERROR(connection.Query(
      "SELECT chain + chains, unit_run, unit_chain FROM unit_spans"
      " WHERE job = ? AND run = ? AND chain <= ? ORDER BY chain DESC LIMIT 1",
      {chain.job, chain.run, chain.chain}, [&](Row& row) {
        if (chain.chain >= row.Int()) return;
        key = {chain.job, static_cast<int>(row.Int()), static_cast<int>(row.Int())};
      }));
  if (!key) return UnitRow{.chains = {chain}};
  std::vector<UnitRow> units;
  WOLFF_RETURN_IF_ERROR(connection.Query(
      std::string(kSelectSpans) + " AND unit_run = ? AND unit_chain = ? ORDER BY run, chain",
      {key->job, key->run, key->chain}, [&](Row& row) { AddSpan(chain.job, row, units); }));
  if (units.size() != 1)
    return absl::DataLossError("the stored list of a unit's chains is damaged");
  return std::move(units.front());
}

absl::StatusOr<std::vector<UnitRow>> LoadUnits(Connection& connection, int64_t job) {
  std::vector<UnitRow> units;
  WOLFF_RETURN_IF_ERROR(
      connection.Query(std::string(kSelectSpans) + " ORDER BY unit_run, unit_chain, run, chain",
                       {job}, [&](Row& row) { AddSpan(job, row, units); }));
  return units;
}

}  // namespace wolff::storage
