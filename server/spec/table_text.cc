#include "server/spec/table_text.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numeric>
#include <string>

#include "common/status_macros.h"
#include "engine/run/plan.h"
#include "server/spec/errors.h"
#include "server/spec/numbers.h"
#include "server/spec/setting.h"
#include "server/spec/table_rows.h"

namespace wolff::server {
namespace {

// The columns to read: those of the sites, then those of the values.
struct ColumnOrder {
  std::vector<int> sites;
  std::vector<int> values;
};

std::optional<int> FindColumn(const TableRows& rows,
                              std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    for (int column = 0; column < std::ssize(rows.header); ++column) {
      if (StandardName(rows.header[column]) == name) return column;
    }
  }
  return std::nullopt;
}

std::vector<int> AllColumns(const TableRows& rows) {
  std::vector<int> columns(rows.columns);
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

std::optional<int> WeightColumn(const TableRows& rows) {
  if (auto named = FindColumn(rows, {"weight", "w", "coupling", "jij", "j_ij", "value"})) {
    return named;
  }
  // J is the weight, unless it is the partner of I.
  const auto capital = std::find(rows.header.begin(), rows.header.end(), "J");
  if (capital == rows.header.end() || std::count(rows.header.begin(), capital, "I") > 0) {
    return std::nullopt;
  }
  return capital - rows.header.begin();
}

absl::StatusOr<ColumnOrder> EdgeColumns(const TableRows& rows) {
  std::vector<int> columns = AllColumns(rows);
  // pandas and R number the rows in a first column that has no name.
  if (rows.columns > 2 && FindColumn(rows, {"", "index", "id", "edge", "bond"}) == 0) {
    columns.erase(columns.begin());
  }
  if (columns.size() != 2 && columns.size() != 3) {
    return BadInput("line ", rows.lines[0], ": has ", rows.columns, " numbers; an edge is two ",
                    "sites and an optional weight, with a point and no comma in decimals");
  }
  if (columns.size() == 2) return ColumnOrder{.sites = columns};
  const int weight = WeightColumn(rows).value_or(columns.back());
  std::erase(columns, weight);
  return ColumnOrder{.sites = columns, .values = {weight}};
}

absl::StatusOr<ColumnOrder> FieldColumns(const TableRows& rows) {
  std::vector<int> columns = AllColumns(rows);
  const std::optional<int> site = FindColumn(rows, {"site", "node", "vertex", "index", "id"});
  if (rows.columns == 1) {
    if (site) return BadInput("the table has sites but no column of fields");
    return ColumnOrder{.values = columns};
  }
  if (!site && ((FindColumn(rows, {"x"}) == 0 && FindColumn(rows, {"y"}) == 1) ||
                (FindColumn(rows, {"i"}) == 0 && FindColumn(rows, {"j"}) == 1))) {
    return BadInput("the header names coordinates; give each site one number instead, such as ",
                    "x + Lx*y");
  }
  std::erase(columns, site.value_or(0));
  if (site && rows.columns > 2 && FindColumn(rows, {""}) == 0) std::erase(columns, 0);
  return ColumnOrder{.sites = {site.value_or(0)}, .values = columns};
}

// The columns of a site's place say nothing that its number does not.
absl::StatusOr<ColumnOrder> SpinColumns(const TableRows& rows) {
  ColumnOrder order;
  if (const std::optional<int> site = FindColumn(rows, {"site"})) order.sites = {*site};
  if (const std::optional<int> only = FindColumn(rows, {"s", "spin"})) order.values = {*only};
  const bool scalar = !order.values.empty();
  for (int component = 1; !scalar; ++component) {
    const std::optional<int> column = FindColumn(rows, {absl::StrCat("s", component)});
    if (!column) break;
    order.values.push_back(*column);
  }
  if (order.values.empty() && order.sites.empty() && rows.columns == 1) order.values = {0};
  if (order.values.empty()) {
    return BadInput("the header names no column s, nor s1, s2 and so on; write the file as ",
                    "`wolff configuration` does");
  }
  if (order.sites.empty() && FindColumn(rows, {"x"})) {
    return BadInput("the header names coordinates, but no column site; add one, such as x + Lx*y");
  }
  return order;
}

absl::StatusOr<v1::Table> Tabulate(const TableRows& rows, const ColumnOrder& order) {
  v1::Table table;
  table.mutable_sites()->Reserve(rows.lines.size() * std::max<size_t>(order.sites.size(), 1));
  table.mutable_values()->Reserve(rows.lines.size() * order.values.size());
  for (size_t row = 0; row < rows.lines.size(); ++row) {
    const double* numbers = &rows.numbers[row * rows.columns];
    if (order.sites.empty()) table.add_sites(row);
    for (const int column : order.sites) {
      const double site = numbers[column];
      if (site != std::floor(site) || site < 0 || site >= kMaxSites) {
        return BadInput("line ", rows.lines[row], ": a site is a whole number from 0 to ",
                        kMaxSites - 1, ", but column ", column + 1, " has ", NumberText(site));
      }
      table.add_sites(static_cast<uint32_t>(site));
    }
    for (const int column : order.values) table.add_values(numbers[column]);
  }
  return table;
}

// Many programs start an edge list with the numbers of its sites and edges.
absl::Status CheckForCountRow(const SourceTable& source) {
  const auto& sites = source.table.sites();
  if (source.lines.size() < 4 || !source.table.values().empty()) return absl::OkStatus();
  const auto [lowest, highest] = std::minmax_element(sites.begin() + 2, sites.end());
  if (sites[0] != *highest - *lowest + 1 || sites[1] != source.lines.size() - 1) {
    return absl::OkStatus();
  }
  return BadInput("line ", source.lines[0], ": this may be an edge, or the numbers of sites and ",
                  "edges; move it down if it is an edge, or start it with # if not");
}

// pandas heads unnamed columns 0, 1 and 2. Among other edges of weight 2 it is surely an edge.
absl::Status CheckForNumberedHeader(const TableRows& rows, const SourceTable& source) {
  const auto& weights = source.table.values();
  const bool suspect = rows.header.empty() && weights.size() > 1 && weights[0] == 2 &&
                       source.table.sites(0) == 0 && source.table.sites(1) == 1;
  if (!suspect || std::count(weights.begin(), weights.end(), 2.0) > 1) return absl::OkStatus();
  return BadInput("line ", source.lines[0], ": this may be an edge, or the numbers of the ",
                  "columns; move it down if it is an edge, or start it with # if not");
}

absl::Status CountSitesFromZero(std::optional<int> index_base, SourceTable& source) {
  auto& sites = *source.table.mutable_sites();
  const auto lowest = std::min_element(sites.begin(), sites.end());
  const uint32_t line =
      source.lines[(lowest - sites.begin()) / (sites.size() / source.lines.size())];
  if (!index_base && *lowest > 0) {
    return BadInput("line ", line, ": the lowest site is ", *lowest, ", so sites may count from 0 ",
                    "or from 1; set index_base to 0 or 1");
  }
  if (index_base == 1 && *lowest == 0) {
    return BadInput("line ", line, ": has site 0, but index_base is 1");
  }
  source.index_base = index_base.value_or(0);
  for (uint32_t& site : sites) site -= source.index_base;
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<SourceTable> ReadTableText(std::string bytes, v1::Table::Kind kind,
                                          std::optional<int> index_base) {
  WOLFF_ASSIGN_OR_RETURN(TableRows rows, ReadTableRows(std::move(bytes)));
  WOLFF_ASSIGN_OR_RETURN(const ColumnOrder order, kind == v1::Table::EDGES   ? EdgeColumns(rows)
                                                  : kind == v1::Table::SPINS ? SpinColumns(rows)
                                                                             : FieldColumns(rows));
  SourceTable source;
  WOLFF_ASSIGN_OR_RETURN(source.table, Tabulate(rows, order));
  source.table.set_kind(kind);
  source.table.set_every_site(order.sites.empty());
  source.lines = std::move(rows.lines);
  if (kind == v1::Table::EDGES) {
    WOLFF_RETURN_IF_ERROR(CheckForCountRow(source));
    WOLFF_RETURN_IF_ERROR(CheckForNumberedHeader(rows, source));
  }
  if (!order.sites.empty()) WOLFF_RETURN_IF_ERROR(CountSitesFromZero(index_base, source));
  return source;
}

}  // namespace wolff::server
