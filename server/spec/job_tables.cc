#include "server/spec/job_tables.h"

#include <algorithm>

#include "common/status_macros.h"
#include "server/spec/errors.h"
#include "server/spec/limits.h"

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

// The sites that the edges name, or more if `size` says so.
absl::StatusOr<int64_t> GraphSites(const v1::Table& table, const v1::JobSpec& spec) {
  const int64_t named = int64_t{1} + *std::max_element(table.sites().begin(), table.sites().end());
  if (named > kMaxGraphSites) {
    return BadInput("edges: a graph may have at most ", kMaxGraphSites, " sites, but this one has ",
                    named, "; number the sites without gaps");
  }
  if (spec.size().empty()) return named;
  if (spec.size_size() == 1 && spec.size(0).sides_size() == 1) {
    const int64_t sites = spec.size(0).sides(0);
    if (sites >= named && sites <= kMaxGraphSites) return sites;
  }
  return BadInput("size: with edges, leave it out, or give one number of sites from ", named,
                  " to ", kMaxGraphSites);
}

EdgeList ToEdgeList(const v1::Table& table, int64_t sites) {
  EdgeList list{.sites = sites};
  list.edges.resize(table.sites_size() / 2);
  for (int i = 0; i < std::ssize(list.edges); ++i) {
    list.edges[i] = {table.sites(2 * i), table.sites(2 * i + 1),
                     table.values().empty() ? 1 : table.values(i)};
  }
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
  return kind == v1::Table::EDGES ? "edges" : kind == v1::Table::SPINS ? "start" : "site_fields";
}

std::vector<std::string> TableIds(const v1::JobSpec& spec) {
  std::vector<std::string> ids = {spec.edges(), spec.site_fields(), spec.start()};
  std::erase_if(ids, [](const std::string& text) { return !IsTableId(text); });
  return ids;
}

std::string JobTablesKey(const v1::JobSpec& spec) {
  v1::JobSpec key;
  key.set_edges(spec.edges());
  key.set_site_fields(spec.site_fields());
  if (IsTableId(spec.start())) key.set_start(spec.start());
  // It gives a graph's number of sites.
  if (!spec.edges().empty()) *key.mutable_size() = spec.size();
  return key.SerializeAsString();
}

absl::StatusOr<JobTables> LoadJobTables(const v1::JobSpec& spec, const TableLookup& lookup) {
  JobTables tables;
  if (!spec.edges().empty()) {
    WOLFF_ASSIGN_OR_RETURN(const v1::Table table,
                           FetchTable(spec.edges(), v1::Table::EDGES, lookup));
    WOLFF_ASSIGN_OR_RETURN(const int64_t sites, GraphSites(table, spec));
    tables.edges = std::make_shared<const EdgeList>(ToEdgeList(table, sites));
  }
  if (!spec.site_fields().empty()) {
    WOLFF_ASSIGN_OR_RETURN(const v1::Table table,
                           FetchTable(spec.site_fields(), v1::Table::SITE_FIELDS, lookup));
    tables.site_fields = std::make_shared<const SiteFields>(ToSiteFields(table));
    tables.fields_on_every_site = table.every_site();
  }
  if (IsTableId(spec.start())) {
    WOLFF_ASSIGN_OR_RETURN(const v1::Table table,
                           FetchTable(spec.start(), v1::Table::SPINS, lookup));
    tables.start_spins =
        std::make_shared<const std::vector<float>>(table.values().begin(), table.values().end());
  }
  return tables;
}

}  // namespace wolff::server
