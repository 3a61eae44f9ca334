#include "server/daemon.h"

#include <unistd.h>

#include <cstdio>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/auth/user_directory.h"
#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/base/version.h"
#include "server/execution/jobs/janitor.h"
#include "server/execution/jobs/job_events.h"
#include "server/execution/jobs/slice_commit.h"
#include "server/execution/jobs/upgrade.h"
#include "server/execution/scheduler/disk_guard.h"
#include "server/execution/scheduler/local_pool.h"
#include "server/execution/scheduler/recovery.h"
#include "server/execution/workers/cluster.h"
#include "server/service/memory_loans.h"
#include "server/service/routes.h"
#include "server/service/server_metrics.h"
#include "server/transport/grpc/grpc_server.h"
#include "server/transport/http/web_server.h"
#include "storage/backup.h"

namespace wolff::server {
namespace {

constexpr char kSocketFile[] = "wolffd.sock";
constexpr char kAddressFile[] = "wolffd.json";
constexpr char kLedgerFile[] = "wolffd.running";

std::string AddressText(const std::optional<Address>& address) {
  return address ? address->ToString() : "";
}

class RunningDaemon final : public Daemon {
 public:
  RunningDaemon(const Config& config, std::unique_ptr<storage::DataDirectory> directory,
                std::unique_ptr<storage::Database> database, std::unique_ptr<UserDirectory> users)
      : config_(config),
        directory_(std::move(directory)),
        database_(std::move(database)),
        users_(std::move(users)),
        tables_(*database_),
        results_(*database_, tables_, [this](int64_t bytes) { return BorrowForResult(bytes); }),
        disk_(*directory_, config.min_free_disk_bytes),
        scheduler_(*database_, tables_, disk_,
                   {.max_storage_bytes = config.limits.storage_bytes,
                    .on_commit = std::bind_front(&RunningDaemon::OnCommit, this)}),
        janitor_(*database_, results_, [this] { scheduler_.ReviewStorageLimits(); }),
        cluster_(config.cluster, scheduler_, tables_, *users_),
        backend_{*database_,
                 tables_,
                 results_,
                 scheduler_,
                 disk_,
                 janitor_,
                 events_,
                 *users_,
                 config.limits,
                 directory_->path(),
                 [this] { return LargestChainBytes(); },
                 [this](const Caller& caller) { return CreateWebLink(caller); },
                 [this](v1::ListWorkersResponse& list) { cluster_.ListWorkers(list); }},
        local_leases_(scheduler_, scheduler_.AddWorker({config.threads, config.memory_bytes,
                                                        config.slice_seconds, /*local=*/true})),
        dispatcher_(MakeDispatcher(backend_, metrics_)) {}

  ~RunningDaemon() override {
    dispatcher_->Stop();
    scheduler_.Stop();
    pool_.reset();
    metrics_.Stop();
    grpc_.reset();
    // Outside the lock, since it waits for calls that may want the lock.
    TakeWebServer().reset();
    cluster_.Stop();
    scheduler_.AwaitCommits();
    std::remove(directory_->ShortPath(kAddressFile).c_str());
  }

  absl::Status Serve(std::optional<TlsIdentity> tls) {
    const std::string ledger = directory_->File(kLedgerFile);
    const std::vector<CrashLedger::Suspect> suspects = CrashLedger::ReadSuspects(ledger);
    WOLFF_ASSIGN_OR_RETURN(ledger_, CrashLedger::Create(ledger));
    WOLFF_RETURN_IF_ERROR(Recover(*database_, suspects, scheduler_));

    std::optional<Address> metrics_address;
    if (config_.metrics) {
      AddServerMetrics(backend_, *directory_, *dispatcher_, metrics_);
      cluster_.AddMetrics(metrics_);
      WOLFF_ASSIGN_OR_RETURN(metrics_address, metrics_.Serve(*config_.metrics));
    }
    std::string web_address;
    if (config_.http) {
      absl::MutexLock lock(&web_mutex_);
      WOLFF_ASSIGN_OR_RETURN(web_, WebServer::Start({*config_.http, config_.tls_cert,
                                                     config_.tls_key, config_.http_url},
                                                    *dispatcher_, *users_));
      web_address = web_->address().ToString();
    }
    WOLFF_ASSIGN_OR_RETURN(grpc_,
                           GrpcServer::Start({.socket_path = directory_->ShortPath(kSocketFile),
                                              .socket_owner = socket_owner_,
                                              .listen = config_.listen,
                                              .tls = std::move(tls),
                                              .more_services = {&cluster_.service()}},
                                             *dispatcher_, *users_));
    WOLFF_RETURN_IF_ERROR(cluster_.Start(grpc_->address(), config_.tls_cert, directory_->path()));
    Announce(AddressText(grpc_->address()), web_address, AddressText(metrics_address));
    pool_ = std::make_unique<LocalPool>(local_leases_, config_.threads, ledger_.get());
    return absl::OkStatus();
  }

  const char* ReasonToStop() override {
    // Nobody could reach it any more, and another server may come to use the same path.
    if (directory_->IsGone()) return "the data directory was removed";
    const auto has_work = [this] {
      absl::MutexLock lock(&web_mutex_);
      return scheduler_.load().active_jobs > 0 || (web_ != nullptr && web_->InUse());
    };
    const bool idle = config_.idle_exit_seconds > 0 &&
                      dispatcher_->StopIfIdle(absl::Seconds(config_.idle_exit_seconds), has_work);
    return idle ? "idle" : nullptr;
  }

 private:
  void OnCommit(const SliceTask& task, const SliceOutcome& outcome) {
    for (const int index : outcome.ended_runs) {
      const storage::RunRow& run = outcome.unit.runs.at(index);
      janitor_.PrepareResult(task.spec, run.key);
      if (run.failure.empty()) continue;
      Log(LogLevel::kWarning, "run failed",
          {{"job", run.key.job}, {"run", run.key.run}, {"cause", run.failure}});
    }
    const storage::JobRow& job = outcome.job;
    if (job.state == storage::JobState::kActive) return;
    Log(LogLevel::kInfo, "job ended",
        {{"job", job.id},
         {"user", job.owner},
         {"failed_runs", job.failed_runs},
         {"cpu_seconds", job.cpu_seconds}});
    events_.Notify(job.id);
  }

  // Stored results must stay readable, however small the budget has been made.
  absl::StatusOr<std::shared_ptr<void>> BorrowForResult(int64_t bytes) {
    return BorrowMemory(scheduler_, nullptr, std::min(bytes, config_.memory_bytes),
                        "estimating this run");
  }

  // A server with no threads of its own, or with Slurm, cannot know what workers will come.
  int64_t LargestChainBytes() const {
    return config_.threads == 0 || config_.cluster.slurm.enabled
               ? std::numeric_limits<int64_t>::max()
               : scheduler_.load().largest_memory_bytes;
  }

  absl::StatusOr<std::string> CreateWebLink(const Caller& caller) {
    absl::MutexLock lock(&web_mutex_);
    if (web_ == nullptr) {
      // Only the socket's owner has no token to revoke, and is surely on this machine.
      if (caller.revocation != nullptr) {
        return absl::FailedPreconditionError(
            "this server has no web page; its administrator can give wolffd --http HOST:PORT");
      }
      WOLFF_ASSIGN_OR_RETURN(web_, WebServer::Start({{"127.0.0.1", 0}}, *dispatcher_, *users_));
    }
    return web_->CreateLink(caller);
  }

  std::unique_ptr<WebServer> TakeWebServer() {
    absl::MutexLock lock(&web_mutex_);
    return std::move(web_);
  }

  void Announce(const std::string& listen, const std::string& http, const std::string& metrics) {
    const std::string path = directory_->File(kAddressFile);
    std::ofstream(path + ".new") << absl::StrCat(
        R"({"pid": )", getpid(), R"(, "version": )", JsonString(ProgramVersion()),
        R"(, "listen": )", JsonString(listen), R"(, "http": )", JsonString(http),
        R"(, "metrics": )", JsonString(metrics), "}\n");
    std::rename((path + ".new").c_str(), path.c_str());
    Log(LogLevel::kInfo, "serving",
        {{"version", ProgramVersion()},
         {"data_dir", directory_->path()},
         {"listen", listen},
         {"http", http},
         {"metrics", metrics},
         {"threads", config_.threads},
         {"memory_bytes", config_.memory_bytes},
         {"active_jobs", scheduler_.load().active_jobs}});
  }

  // They are destroyed from the last to the first.
  const Config config_;
  const Caller socket_owner_ = {UnixUserName(), Role::kAdministrator};
  const std::unique_ptr<storage::DataDirectory> directory_;
  const std::unique_ptr<storage::Database> database_;
  const std::unique_ptr<UserDirectory> users_;
  TableStore tables_;
  ResultStore results_;
  DiskGuard disk_;
  JobEvents events_;
  Scheduler scheduler_;
  Janitor janitor_;
  Cluster cluster_;
  Backend backend_;
  LocalLeases local_leases_;
  Metrics metrics_;
  const std::unique_ptr<Dispatcher> dispatcher_;
  absl::Mutex web_mutex_;
  std::unique_ptr<WebServer> web_ ABSL_GUARDED_BY(web_mutex_);
  std::unique_ptr<GrpcServer> grpc_;
  std::unique_ptr<CrashLedger> ledger_;
  std::unique_ptr<LocalPool> pool_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Daemon>> Daemon::Start(const Config& config) {
  WOLFF_RETURN_IF_ERROR(CheckConfig(config));
  std::optional<TlsIdentity> tls;
  if (!config.tls_cert.empty()) {
    WOLFF_ASSIGN_OR_RETURN(tls, LoadTlsIdentity(config.tls_cert, config.tls_key));
  }
  WOLFF_ASSIGN_OR_RETURN(auto directory, storage::DataDirectory::Acquire(config.data_dir));
  // A server that was killed left its own.
  std::remove(directory->File(kAddressFile).c_str());
  storage::RemoveUnfinishedCopies(directory->path());
  WOLFF_ASSIGN_OR_RETURN(auto database, OpenAndUpgrade(directory->database_path()));
  WOLFF_ASSIGN_OR_RETURN(auto users, UserDirectory::Load(*database));
  auto daemon = std::make_unique<RunningDaemon>(config, std::move(directory), std::move(database),
                                                std::move(users));
  WOLFF_RETURN_IF_ERROR(daemon->Serve(std::move(tls)));
  return daemon;
}

}  // namespace wolff::server
