#include "server/execution/workers/cluster.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <thread>

#include "absl/strings/escaping.h"
#include "absl/synchronization/notification.h"
#include "common/status_macros.h"
#include "server/auth/token.h"
#include "server/base/machine.h"
#include "server/base/metrics.h"
#include "server/execution/workers/allocator.h"
#include "server/execution/workers/certificates.h"
#include "server/execution/workers/roster.h"
#include "server/execution/workers/worker_service.h"
#include "wolff/v1/admin.pb.h"
#include "wolff/v1/worker.grpc.pb.h"

namespace wolff::server {
namespace {

constexpr absl::Duration kExpiryInterval = absl::Milliseconds(100);

SlurmOptions WithProgram(SlurmOptions options) {
  std::error_code ignored;
  if (options.program.empty()) {
    options.program = std::filesystem::read_symlink("/proc/self/exe", ignored);
  }
  return options;
}

absl::StatusOr<SlurmContact> MakeContact(const SlurmOptions& options, const Address& listen,
                                         const std::string& tls_cert, const std::string& data_dir) {
  std::error_code ignored;
  const std::string home = std::filesystem::canonical(data_dir, ignored);
  SlurmContact contact = {
      .job_name = "wolff-" + absl::BytesToHexString(HashToken(HostName() + home).substr(0, 4)),
      .server = (tls_cert.empty() ? "plain://" : "tls://") +
                options.address.value_or(listen.SeenFromOutside()).ToString()};
  if (!options.ca_cert.empty()) {
    WOLFF_ASSIGN_OR_RETURN(contact.trusted_certificates,
                           ReadCertificates("slurm_ca_cert", options.ca_cert));
  } else if (!tls_cert.empty()) {
    WOLFF_ASSIGN_OR_RETURN(const std::string own, ReadCertificates("tls_cert", tls_cert));
    if (IsSelfSigned(own)) contact.trusted_certificates = own;
  }
  return contact;
}

v1::WorkerInfo DescribeWorker(const WorkerStatus& worker) {
  v1::WorkerInfo info;
  info.set_name(worker.key.credential);
  info.set_host(worker.host);
  const bool lost = worker.presence == WorkerStatus::Presence::kLost;
  info.set_state(lost ? "lost" : worker.leases > 0 ? "busy" : "idle");
  info.set_threads(worker.threads);
  info.set_running_chains(worker.leases);
  info.set_memory_bytes(worker.memory_bytes);
  info.set_committed_slices(worker.committed_slices);
  info.mutable_last_seen_time()->set_seconds(absl::ToUnixSeconds(worker.last_seen));
  return info;
}

}  // namespace

struct Cluster::Parts {
  Parts(const ClusterOptions& given, Scheduler& scheduler)
      : options(given.slurm),
        roster(scheduler, given),
        allocator(scheduler, roster, WithProgram(options)) {}

  const SlurmOptions options;
  Roster roster;
  Allocator allocator;
  std::unique_ptr<grpc::Service> service;
  absl::Notification stop;
  std::thread expirer;
};

Cluster::Cluster(const ClusterOptions& options, Scheduler& scheduler, TableStore& tables,
                 const Authenticator& authenticator)
    : parts_(std::make_unique<Parts>(options, scheduler)) {
  const auto authenticate =
      [this, &authenticator](std::string_view token) -> absl::StatusOr<std::string> {
    if (parts_->options.enabled && Allocator::IsAllocationToken(token)) {
      return parts_->allocator.Authenticate(token);
    }
    WOLFF_ASSIGN_OR_RETURN(const Caller caller, authenticator.Authenticate(token));
    if (caller.role == Role::kWorker) return caller.name;
    return absl::PermissionDeniedError(
        "this is a user's token; a worker needs one from `wolff admin user add NAME --worker`");
  };
  parts_->service = MakeWorkerService(parts_->roster, tables, authenticate);
  parts_->expirer = std::thread([this] {
    while (!parts_->stop.WaitForNotificationWithTimeout(kExpiryInterval)) parts_->roster.Expire();
  });
}

Cluster::~Cluster() { Stop(); }

void Cluster::Stop() {
  if (!parts_->expirer.joinable()) return;
  parts_->allocator.Stop();
  parts_->stop.Notify();
  parts_->expirer.join();
}

grpc::Service& Cluster::service() { return *parts_->service; }

absl::Status Cluster::Start(const std::optional<Address>& listen, const std::string& tls_cert,
                            const std::string& data_dir) {
  if (!parts_->options.enabled || !listen) return absl::OkStatus();
  WOLFF_ASSIGN_OR_RETURN(SlurmContact contact,
                         MakeContact(parts_->options, *listen, tls_cert, data_dir));
  parts_->allocator.Start(std::move(contact));
  return absl::OkStatus();
}

void Cluster::ListWorkers(v1::ListWorkersResponse& list) const {
  const Allocator::Report slurm = parts_->allocator.report();
  std::map<std::string, const SlurmJob*> workerless;
  for (const SlurmJob& job : slurm.jobs) workerless[Allocator::CredentialOf(job.id)] = &job;
  const auto all = workerless;

  list.set_slurm_error(slurm.problem);
  for (const WorkerStatus& worker : parts_->roster.List()) {
    const auto job = all.find(worker.key.credential);
    // A job that was requeued waits again.
    if (job != all.end() && (job->second->state != "PENDING" ||
                             worker.presence == WorkerStatus::Presence::kConnected)) {
      workerless.erase(job->first);
    }
    if (worker.presence == WorkerStatus::Presence::kLeft) continue;
    v1::WorkerInfo& info = *list.add_workers() = DescribeWorker(worker);
    if (job != all.end()) info.set_slurm_job_id(job->second->id);
  }
  for (const auto& [name, job] : workerless) {
    v1::WorkerInfo& info = *list.add_workers();
    info.set_name(name);
    info.set_host(job->place);
    info.set_state("pending");
    info.set_slurm_job_id(job->id);
    info.set_threads(parts_->options.cpus);
  }
}

void Cluster::AddMetrics(Metrics& metrics) {
  for (const std::string state : {"pending", "idle", "busy"}) {
    metrics.Add(Metrics::Kind::kGauge, "wolff_workers_" + state, "Workers that are " + state,
                [this, state] {
                  v1::ListWorkersResponse list;
                  ListWorkers(list);
                  return std::ranges::count(list.workers(), state, &v1::WorkerInfo::state);
                });
  }
  const auto count = [&](const char* name, const char* help, int64_t Roster::Totals::*total) {
    metrics.Add(Metrics::Kind::kCounter, name, help,
                [this, total] { return parts_->roster.totals().*total; });
  };
  count("wolff_worker_commits_total", "Slices that workers committed", &Roster::Totals::commits);
  count("wolff_worker_committed_bytes_total", "Bytes in those slices",
        &Roster::Totals::committed_bytes);
  count("wolff_worker_refused_commits_total", "Commits that came after their lease had ended",
        &Roster::Totals::refused_commits);
  count("wolff_workers_lost_total", "Workers that went silent", &Roster::Totals::lost_workers);
  metrics.Add(Metrics::Kind::kCounter, "wolff_slurm_failures_total",
              "Submissions that failed, or whose worker never started",
              [this] { return parts_->allocator.report().failures; });
}

}  // namespace wolff::server
