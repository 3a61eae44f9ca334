#include "client/cli/views/server_view.h"

#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/base/text.h"
#include "client/cli/views/job_view.h"
#include "client/cli/views/table.h"
#include "client/cli/views/warnings.h"
#include "common/byte_size.h"

namespace wolff::cli {
namespace {

constexpr Table::Align kRight = Table::Align::kRight;

std::string RoleOf(const v1::User& user) {
  if (user.worker()) return "worker";
  return user.administrator() ? "administrator" : "member";
}

}  // namespace

std::string ServerDetails(const v1::ServerInfo& server, const std::string& where) {
  const v1::User& you = server.caller();
  Table table({{}, {}});
  table.Add({{"load", Style::kDim},
             absl::StrCat(Plural(server.running_chains(), "chain"), " running, ",
                          FormatCount(server.queued_chains()), " queued, ",
                          Plural(server.threads(), "local thread"))});
  table.Add({{"memory", Style::kDim},
             FormatBytes(server.memory_used_bytes()) + " of " +
                 FormatBytes(server.memory_budget_bytes())});
  table.Add({{"you", Style::kDim},
             absl::StrCat(you.name(), " (", RoleOf(you), "), ", FormatDuration(you.cpu_seconds()),
                          " of CPU, ", FormatBytes(you.stored_bytes()), " of disk")});
  return Styled(Printable("wolffd " + server.version() + ", " + where), Style::kBold) + "\n" +
         table.ToText() +
         (server.status_message().empty() ? "" : WarningParagraph(server.status_message()));
}

std::string AnalysisTable(const v1::ServerInfo& server) {
  Table table({{"analysis"},
               {"of job"},
               {"owner"},
               {"state"},
               {"done", kRight},
               {"CPU", kRight},
               {"started"}});
  for (const v1::Analysis& analysis : server.analyses()) {
    table.Add({analysis.call(), absl::StrJoin(analysis.job_ids(), ","), analysis.owner(),
               std::string(analysis.running() ? "running" : "waiting"),
               absl::StrCat(static_cast<int>(100 * analysis.fraction()), "%"),
               FormatDuration(analysis.cpu_seconds()), FormatTime(analysis.start_time())});
  }
  return server.analyses().empty() ? "" : "\n" + table.ToText();
}

std::string LimitTable(const v1::ServerInfo& server) {
  Table table({{"limit"}, {"value", kRight}});
  const std::map<std::string, int64_t> by_name(server.limits().begin(), server.limits().end());
  for (const auto& [name, value] : by_name) {
    table.Add({name, absl::StrContains(name, "bytes") ? FormatBytes(value) : FormatCount(value)});
  }
  return table.ToText();
}

std::string UserTable(const v1::ListUsersResponse& users) {
  Table table({{"user"}, {"role"}, {"added"}, {"CPU", kRight}, {"disk", kRight}, {"token"}});
  for (const v1::User& user : users.users()) {
    table.Add({user.name(),
               RoleOf(user),
               FormatTime(user.create_time()),
               FormatDuration(user.cpu_seconds()),
               FormatBytes(user.stored_bytes()),
               {user.revoked() ? "revoked" : "", Style::kYellow}});
  }
  return users.users().empty() ? "No users.\n" : table.ToText();
}

std::string WorkerTable(const v1::ListWorkersResponse& workers) {
  Table table({{"worker"},
               {"host"},
               {"state"},
               {"Slurm job"},
               {"busy", kRight},
               {"memory", kRight},
               {"slices", kRight},
               {"last seen"}});
  for (const v1::WorkerInfo& worker : workers.workers()) {
    table.Add({worker.name(),
               worker.host(),
               {worker.state(), worker.state() == "lost" ? Style::kRed : Style::kPlain},
               worker.slurm_job_id(),
               absl::StrCat(worker.running_chains(), "/", worker.threads()),
               FormatBytes(worker.memory_bytes()),
               FormatCount(worker.committed_slices()),
               FormatTime(worker.last_seen_time())});
  }
  return (workers.workers().empty() ? "No remote workers.\n" : table.ToText()) +
         (workers.slurm_error().empty() ? ""
                                        : WarningParagraph("Slurm says: " + workers.slurm_error()));
}

}  // namespace wolff::cli
