#include "server/spec/table_upload.h"

#include <openssl/evp.h>
#include <openssl/sha.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <new>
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
absl::StatusOr<v1::Table> CanonicalTable(SourceTable source) {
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
  table.mutable_sites()->Swap(source.table.mutable_sites());
  table.clear_sites();
  table.mutable_values()->Reserve(width * rows.size());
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

// Job files keep ids, so what is hashed must never change.
std::string HashedId(const v1::Table& table) {
  static_assert(std::endian::native == std::endian::little, "hashed numbers are little-endian");
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> hash(EVP_MD_CTX_new(),
                                                                     EVP_MD_CTX_free);
  if (hash == nullptr || EVP_DigestInit(hash.get(), EVP_sha256()) != 1) throw std::bad_alloc();
  const uint32_t head[] = {static_cast<uint32_t>(table.kind()),
                           static_cast<uint32_t>(table.sites_size())};
  EVP_DigestUpdate(hash.get(), head, sizeof head);
  EVP_DigestUpdate(hash.get(), table.sites().data(), table.sites_size() * sizeof(uint32_t));
  EVP_DigestUpdate(hash.get(), table.values().data(), table.values_size() * sizeof(double));
  if (table.every_site()) EVP_DigestUpdate(hash.get(), "\1", 1);
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  EVP_DigestFinal(hash.get(), reinterpret_cast<unsigned char*>(digest.data()), nullptr);
  return std::string(kTableIdPrefix) + absl::BytesToHexString(digest);
}

absl::Status CheckKind(v1::Table::Kind kind) {
  if (v1::Table::Kind_IsValid(kind) && kind != v1::Table::KIND_UNSPECIFIED) return absl::OkStatus();
  return BadInput(
      "table: the first part of an upload must set its kind, EDGES, SITE_FIELDS or SPINS");
}

}  // namespace

void UploadSize::Add(const v1::UploadTableRequest& part) {
  text_bytes += std::ssize(part.text());
  sites += part.table().sites_size();
  values += part.table().values_size();
  edges = edges || part.table().kind() == v1::Table::EDGES;
  for (const char c : part.text()) {
    // In UTF-16, every other byte is 0.
    if (c == 0) continue;
    const bool ends_line = c == '\n' || c == '\r';
    const bool separates = ends_line || c == ' ' || c == '\t' || c == ',' || c == ';' || c == '|';
    lines += ends_line && std::exchange(in_row, false) ? 1 : 0;
    in_row = in_row || !separates;
    words += !separates && !in_word ? 1 : 0;
    in_word = !separates;
  }
}

int64_t UploadSize::MemoryBytes() const {
  const int64_t numbers = std::min(words, 4 * kMaxTableRows) + sites + values;
  const int64_t rows = std::min(std::max(lines + 1, sites / (edges ? 2 : 1)), kMaxTableRows);
  // The text is decoded, then read as numbers; those become a table, which is then sorted.
  return std::max({2 * text_bytes, text_bytes + 8 * numbers + 4 * rows,
                   16 * numbers - (edges ? 4 * rows : 0), 40 * rows});
}

void TableUpload::Reserve(const UploadSize& size) {
  text_.reserve(size.text_bytes);
  table_.mutable_sites()->Reserve(size.sites);
  table_.mutable_values()->Reserve(size.values);
}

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
  WOLFF_ASSIGN_OR_RETURN(SourceTable source,
                         ReadTableText(std::exchange(text_, {}), table_.kind(), index_base_));
  return CanonicalTable(std::move(source));
}

}  // namespace wolff::server
