#include "server/spec/table_upload.h"

#include <openssl/sha.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>
#include <vector>

#include "absl/strings/escaping.h"
#include "common/status_macros.h"
#include "engine/run/plan.h"
#include "server/spec/errors.h"
#include "server/spec/job_tables.h"
#include "server/spec/limits.h"
#include "server/spec/table_text.h"

namespace wolff::server {
namespace {

// A row's sites, lowest first, and its place in the source. A field's row has one site twice.
struct SortedRow {
  uint32_t low = 0;
  uint32_t high = 0;
  uint32_t row = 0;

  bool operator<(const SortedRow& other) const {
    return std::tie(low, high, row) < std::tie(other.low, other.high, other.row);
  }
};

int SitesPerRow(const v1::Table& table) { return table.kind() == v1::Table::EDGES ? 2 : 1; }
int RowCount(const v1::Table& table) { return table.sites_size() / SitesPerRow(table); }

std::string RowPlace(const SourceTable& source, uint32_t row) {
  return source.lines.empty() ? absl::StrCat("row ", row)
                              : absl::StrCat("line ", source.lines[row]);
}

absl::Status CheckTableShape(const v1::Table& table) {
  const int rows = RowCount(table);
  if (table.sites().empty()) return BadInput("the table is empty");
  if (rows > kMaxTableRows) return BadInput("a table may have at most ", kMaxTableRows, " rows");
  if (table.kind() == v1::Table::EDGES) {
    if (table.every_site()) return BadInput("every_site is for site fields; leave it out");
    if (table.sites_size() % 2 != 0 || (!table.values().empty() && table.values_size() != rows)) {
      return BadInput("give two sites for each edge, and a weight for each or for none");
    }
  } else if (table.values().empty() || table.values_size() % rows != 0) {
    return BadInput("give the same number of values for each site");
  }
  return absl::OkStatus();
}

absl::Status RepeatedRow(const SourceTable& source, const SortedRow& first,
                         const SortedRow& again) {
  const std::string place = RowPlace(source, again.row);
  const std::string earlier = RowPlace(source, first.row);
  if (source.table.kind() != v1::Table::EDGES) {
    return BadInput(place, ": site ", first.low + source.index_base, " is also on ", earlier,
                    "; list each site once, with a point and no comma in decimals");
  }
  const bool reversed = source.table.sites(2 * first.row) != source.table.sites(2 * again.row);
  return BadInput(place, ": the edge between ", first.low + source.index_base, " and ",
                  first.high + source.index_base, " is listed ", reversed ? "both ways" : "twice",
                  ", first on ", earlier, ", so it may be one bond or two; list each edge once, ",
                  "with a weight of 2 for a double bond");
}

absl::StatusOr<std::vector<SortedRow>> SortRows(const SourceTable& source) {
  const v1::Table& table = source.table;
  const int sites_per_row = SitesPerRow(table);
  std::vector<SortedRow> rows(RowCount(table));
  for (uint32_t row = 0; row < rows.size(); ++row) {
    const uint32_t first = table.sites(row * sites_per_row);
    const uint32_t last = table.sites((row + 1) * sites_per_row - 1);
    rows[row] = {std::min(first, last), std::max(first, last), row};
    if (rows[row].high >= kMaxSites) {
      return BadInput(RowPlace(source, row), ": sites must be below ", kMaxSites);
    }
    if (sites_per_row == 2 && first == last) {
      return BadInput(RowPlace(source, row), ": site ", first + source.index_base,
                      " is joined to itself; remove the row");
    }
  }
  std::sort(rows.begin(), rows.end());
  for (size_t i = 1; i < rows.size(); ++i) {
    if (rows[i].low == rows[i - 1].low && rows[i].high == rows[i - 1].high) {
      return RepeatedRow(source, rows[i - 1], rows[i]);
    }
  }
  return rows;
}

// Tables that describe the same system become equal, and so give the same id and series.
absl::StatusOr<v1::Table> CanonicalTable(const SourceTable& source) {
  WOLFF_RETURN_IF_ERROR(CheckTableShape(source.table));
  WOLFF_ASSIGN_OR_RETURN(const std::vector<SortedRow> rows, SortRows(source));
  const bool spins = source.table.kind() == v1::Table::SPINS;
  for (uint32_t site = 0; spins && site < rows.size(); ++site) {
    if (rows[site].low == site) continue;
    return BadInput("site ", site + source.index_base, " has no row; give the spin of every site");
  }
  const auto& values = source.table.values();
  const bool edges = source.table.kind() == v1::Table::EDGES;
  const bool unweighted = edges && std::count(values.begin(), values.end(), 1.0) == values.size();
  const int width = unweighted ? 0 : values.size() / rows.size();
  v1::Table table;
  table.set_kind(source.table.kind());
  table.set_every_site(source.table.every_site() && !spins);
  for (const SortedRow& row : rows) {
    table.add_sites(row.low);
    if (edges) table.add_sites(row.high);
    for (int i = 0; i < width; ++i) {
      const double value = values[row.row * width + i];
      if (!std::isfinite(value)) {
        return BadInput(RowPlace(source, row.row), ": must be a finite number, but is ", value);
      }
      table.add_values(value + 0.0);  // -0 becomes 0.
    }
  }
  return table;
}

void AppendLittleEndian(uint64_t value, int bytes, std::string& out) {
  for (int i = 0; i < bytes; ++i) out += static_cast<char>(value >> (8 * i));
}

// Job files keep ids, so what is hashed must never change.
std::string HashedId(const v1::Table& table) {
  std::string bytes;
  AppendLittleEndian(table.kind(), 4, bytes);
  AppendLittleEndian(table.sites_size(), 4, bytes);
  for (const uint32_t site : table.sites()) AppendLittleEndian(site, 4, bytes);
  for (const double value : table.values()) {
    AppendLittleEndian(std::bit_cast<uint64_t>(value), 8, bytes);
  }
  if (table.every_site()) bytes += '\1';
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return std::string(kTableIdPrefix) + absl::BytesToHexString(digest);
}

absl::Status CheckKind(v1::Table::Kind kind) {
  if (v1::Table::Kind_IsValid(kind) && kind != v1::Table::KIND_UNSPECIFIED) return absl::OkStatus();
  return BadInput(
      "table: the first part of an upload must set its kind, EDGES, SITE_FIELDS or SPINS");
}

}  // namespace

absl::Status TableUpload::Add(const v1::UploadTableRequest& part) {
  const v1::Table::Kind kind = table_.kind();
  bytes_ += part.text().size() + part.table().sites_size() * sizeof(uint32_t) +
            part.table().values_size() * sizeof(double);
  table_.MergeFrom(part.table());
  text_ += part.text();
  if (part.has_index_base()) index_base_ = part.index_base();

  WOLFF_RETURN_IF_ERROR(CheckKind(table_.kind()));
  if (kind != v1::Table::KIND_UNSPECIFIED && kind != table_.kind()) {
    return BadInput("table: the parts of an upload must be of one kind");
  }
  if (!v1::Table::GetReflection()->GetUnknownFields(table_).empty()) {
    return BadInput("table: has a field that this server does not know; upgrade the server");
  }
  if (index_base_.value_or(0) != 0 && index_base_ != 1)
    return BadInput("index_base: must be 0 or 1");
  if (bytes_ > kMaxUploadBytes) {
    return BadInput(TableKey(table_.kind()), ": is over the limit of ", kMaxUploadBytes, " bytes");
  }
  return absl::OkStatus();
}

absl::StatusOr<UploadedTable> TableUpload::Finish() {
  WOLFF_RETURN_IF_ERROR(CheckKind(table_.kind()));
  const std::string key = TableKey(table_.kind());
  absl::StatusOr<v1::Table> table = TakeCanonicalTable();
  if (!table.ok()) return ErrorAt(key, table.status());
  UploadedTable uploaded{.table = *std::move(table)};
  uploaded.response.set_id(HashedId(uploaded.table));
  uploaded.response.set_rows(RowCount(uploaded.table));
  return uploaded;
}

absl::StatusOr<v1::Table> TableUpload::TakeCanonicalTable() {
  if (text_.empty()) {
    if (index_base_ == 1) return BadInput("index_base is for text; in an array sites count from 0");
    return CanonicalTable({.table = std::move(table_)});
  }
  if (!table_.sites().empty() || !table_.values().empty()) {
    return BadInput("send either text or numbers, not both");
  }
  WOLFF_ASSIGN_OR_RETURN(const SourceTable source,
                         ReadTableText(std::exchange(text_, {}), table_.kind(), index_base_));
  return CanonicalTable(source);
}

}  // namespace wolff::server
