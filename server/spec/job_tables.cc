#include "server/spec/job_tables.h"

#include <algorithm>

#include "server/spec/errors.h"
#include "storage/status_macros.h"

namespace wolff::server {
namespace {

absl::StatusOr<v1::Table> FetchTable(const std::string& id, v1::Table::Kind kind,
                                     const TableLookup& lookup) {
  const std::string key = TableKey(kind);
  if (!IsTableId(id)) {
    return BadInput(key, ": ", InQuotes(id), " is not a table's id; upload the table first");
  }
  absl::StatusOr<v1::Table> table = lookup(id);
  if (absl::IsNotFound(table.status())) {
    return BadInput(key, ": this server has no table ", InQuotes(id), "; give the file's path");
  }
  if (table.ok() && table->kind() != kind) {
    return BadInput(key, ": this table was uploaded as ", TableKey(table->kind()));
  }
  return table;
}

EdgeList ToEdgeList(const v1::Table& table) {
  EdgeList list;
  list.edges.resize(table.sites_size() / 2);
  for (int i = 0; i < std::ssize(list.edges); ++i) {
    list.edges[i] = {table.sites(2 * i), table.sites(2 * i + 1),
                     table.values().empty() ? 1 : table.values(i)};
  }
  list.sites = int64_t{1} + *std::max_element(table.sites().begin(), table.sites().end());
  return list;
}

SiteFields ToSiteFields(const v1::Table& table) {
  return {.width = table.values_size() / table.sites_size(),
          .sites = {table.sites().begin(), table.sites().end()},
          .values = {table.values().begin(), table.values().end()}};
}

}  // namespace

bool IsTableId(std::string_view text) { return text.starts_with(kTableIdPrefix); }

std::string TableKey(v1::Table::Kind kind) {
  return kind == v1::Table::EDGES ? "edges" : "site_fields";
}

absl::StatusOr<JobTables> LoadJobTables(const v1::JobSpec& spec, const TableLookup& lookup) {
  JobTables tables;
  if (!spec.edges().empty()) {
    WOLFF_ASSIGN_OR_RETURN(const v1::Table table,
                           FetchTable(spec.edges(), v1::Table::EDGES, lookup));
    tables.edges = std::make_shared<const EdgeList>(ToEdgeList(table));
  }
  if (!spec.site_fields().empty()) {
    WOLFF_ASSIGN_OR_RETURN(const v1::Table table,
                           FetchTable(spec.site_fields(), v1::Table::SITE_FIELDS, lookup));
    tables.site_fields = std::make_shared<const SiteFields>(ToSiteFields(table));
  }
  return tables;
}

}  // namespace wolff::server
