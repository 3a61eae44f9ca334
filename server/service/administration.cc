#include "common/status_macros.h"
#include "engine/run/plan.h"
#include "google/protobuf/util/time_util.h"
#include "server/auth/user_directory.h"
#include "server/base/log.h"
#include "server/base/version.h"
#include "server/execution/scheduler/disk_guard.h"
#include "server/execution/scheduler/scheduler.h"
#include "server/service/handlers.h"
#include "server/spec/limits.h"
#include "server/transport/api/dispatcher.h"
#include "storage/backup.h"

namespace wolff::server::handlers {
namespace {

absl::StatusOr<v1::User> DescribeUser(storage::Connection& connection,
                                      const storage::UserRow& row) {
  WOLFF_ASSIGN_OR_RETURN(const storage::Usage usage, storage::LoadUsage(connection, row.name));
  v1::User user;
  user.set_name(row.name);
  user.set_administrator(static_cast<Role>(row.role) == Role::kAdministrator);
  user.set_worker(static_cast<Role>(row.role) == Role::kWorker);
  user.set_revoked(row.revoked);
  if (row.create_time != 0) {
    *user.mutable_create_time() =
        google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(row.create_time);
  }
  user.set_cpu_seconds(usage.cpu_seconds);
  user.set_stored_bytes(usage.stored_bytes);
  return user;
}

absl::StatusOr<v1::User> ReadUser(Call call, const std::string& name) {
  WOLFF_ASSIGN_OR_RETURN(const v1::ListUsersResponse all, ListUsers(call, Empty()));
  for (const v1::User& user : all.users()) {
    if (user.name() == name) return user;
  }
  return absl::InternalError("the user " + name + " has vanished");
}

v1::Analysis DescribeAnalysis(const OpenedAnalysis& opened) {
  v1::Analysis analysis;
  analysis.set_owner(opened.owner);
  analysis.set_call(opened.call);
  analysis.mutable_job_ids()->Assign(opened.job_ids.begin(), opened.job_ids.end());
  analysis.set_running(opened.has_turn() || (!opened.waiting && opened.blocked_since == 0));
  analysis.set_fraction(opened.fraction);
  analysis.set_cpu_seconds(opened.cpu_seconds);
  *analysis.mutable_start_time() =
      google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(absl::ToUnixMicros(opened.start));
  return analysis;
}

std::map<std::string, int64_t> StatedLimits(const Backend& backend) {
  std::map<std::string, int64_t> limits = SpecLimits();
  limits.insert({{"sites", kMaxSites},
                 {"run_memory_bytes", backend.largest_chain_bytes()},
                 {"queued_runs_per_user", backend.limits.queued_runs},
                 {"storage_bytes_per_user", backend.limits.storage_bytes},
                 {"analyses_per_user", kMaxAnalysesPerUser},
                 {"streams_per_user", kMaxStreamsPerUser},
                 {"streams", kMaxStreams}});
  // The largest number stands for no limit.
  std::erase_if(limits, [](const auto& limit) {
    return limit.second == std::numeric_limits<int64_t>::max();
  });
  return limits;
}

}  // namespace

absl::StatusOr<v1::ServerInfo> GetServerInfo(Call call, const Empty& /*request*/) {
  const Backend& backend = call.backend;
  v1::ServerInfo info;
  info.set_version(ProgramVersion());
  WOLFF_ASSIGN_OR_RETURN(
      *info.mutable_caller(), backend.database.Fetch([&](storage::Connection& connection) {
        return DescribeUser(connection, {call.caller().name, static_cast<int>(call.caller().role)});
      }));
  const Scheduler::Load load = backend.scheduler.load();
  info.set_threads(load.threads);
  info.set_running_chains(load.running_units);
  info.set_queued_chains(load.queued_units);
  info.set_memory_budget_bytes(load.memory_bytes);
  info.set_memory_used_bytes(load.used_memory_bytes);
  info.set_status_message(backend.disk.Problem());
  for (const auto& [name, limit] : StatedLimits(backend)) (*info.mutable_limits())[name] = limit;
  backend.scheduler.ForEachAnalysis(
      [&](const OpenedAnalysis& analysis) { *info.add_analyses() = DescribeAnalysis(analysis); });
  return info;
}

absl::StatusOr<v1::ListWorkersResponse> ListWorkers(Call call, const Empty& /*request*/) {
  v1::ListWorkersResponse response;
  call.backend.list_workers(response);
  return response;
}

absl::StatusOr<v1::WebLink> CreateWebLink(Call call, const Empty& /*request*/) {
  v1::WebLink link;
  WOLFF_ASSIGN_OR_RETURN(*link.mutable_url(), call.backend.create_web_link(call.caller()));
  return link;
}

absl::StatusOr<v1::AddUserResponse> AddUser(Call call, const v1::AddUserRequest& request) {
  if (request.worker() && request.administrator()) {
    return absl::InvalidArgumentError("worker: a worker cannot also be an administrator");
  }
  const Role role = request.worker()          ? Role::kWorker
                    : request.administrator() ? Role::kAdministrator
                                              : Role::kMember;
  v1::AddUserResponse response;
  WOLFF_ASSIGN_OR_RETURN(*response.mutable_token(), call.backend.users.Add(request.name(), role));
  Log(LogLevel::kInfo, "user added", {{"name", request.name()}, {"user", call.caller().name}});
  WOLFF_ASSIGN_OR_RETURN(*response.mutable_user(), ReadUser(call, request.name()));
  return response;
}

absl::StatusOr<v1::ListUsersResponse> ListUsers(Call call, const Empty& /*request*/) {
  return call.backend.database.Fetch(
      [](storage::Connection& connection) -> absl::StatusOr<v1::ListUsersResponse> {
        WOLFF_ASSIGN_OR_RETURN(const auto rows, storage::LoadUsers(connection));
        v1::ListUsersResponse response;
        for (const storage::UserRow& row : rows) {
          WOLFF_ASSIGN_OR_RETURN(*response.add_users(), DescribeUser(connection, row));
        }
        return response;
      });
}

absl::StatusOr<v1::User> RevokeUser(Call call, const v1::RevokeUserRequest& request) {
  WOLFF_RETURN_IF_ERROR(call.backend.users.Revoke(request.name()));
  Log(LogLevel::kInfo, "user revoked", {{"name", request.name()}, {"user", call.caller().name}});
  return ReadUser(call, request.name());
}

absl::StatusOr<v1::BackupResponse> Backup(Call call, const v1::BackupRequest& request) {
  const std::string& path = request.path();
  if (!path.starts_with('/') || path.ends_with('/') || path.find('\0') != path.npos) {
    return absl::InvalidArgumentError(
        "path: must be the absolute path of a new file on the server's machine");
  }
  WOLFF_ASSIGN_OR_RETURN(const int64_t bytes, storage::Backup(call.backend.database.path(), path));
  Log(LogLevel::kInfo, "backup written", {{"path", path}, {"bytes", bytes}});
  v1::BackupResponse response;
  response.set_bytes(bytes);
  return response;
}

}  // namespace wolff::server::handlers
