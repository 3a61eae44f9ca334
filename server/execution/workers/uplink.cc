#include "server/execution/workers/uplink.h"

#include <algorithm>
#include <limits>
#include <random>

#include "absl/time/clock.h"
#include "common/status_macros.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"
#include "server/base/log.h"
#include "server/base/machine.h"
#include "server/base/version.h"
#include "server/execution/workers/wire.h"
#include "server/transport/grpc/status.h"

namespace wolff::server {
namespace {

constexpr absl::Duration kHeartbeatDeadline = absl::Seconds(10);
// Keepalive notices a dead connection long before this.
constexpr absl::Duration kTransferDeadline = absl::Hours(1);
// A larger slice waits until the server has room for it.
constexpr int64_t kUnannouncedBytes = 64 << 10;
constexpr int64_t kAnySize = std::numeric_limits<int64_t>::max();

std::shared_ptr<grpc::Channel> Connect(const Uplink::Options& options) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 5'000);
  // A lease's first message holds a whole spec besides its fragments.
  arguments.SetMaxReceiveMessageSize(16 << 20);
  const auto credentials =
      options.tls ? grpc::SslCredentials({.pem_root_certs = options.trusted_certificates})
                  : grpc::InsecureChannelCredentials();
  return grpc::CreateCustomChannel("dns:///" + options.address, credentials, arguments);
}

}  // namespace

Uplink::Uplink(const Options& options)
    : authorization_("Bearer " + options.token), stub_(v1::Workers::NewStub(Connect(options))) {
  std::random_device device;
  identity_.set_instance(std::uniform_int_distribution<uint64_t>()(device));
  identity_.set_version(ProgramVersion());
  identity_.set_revision(kWorkerProtocolRevision);
  identity_.set_host(HostName());
  identity_.set_threads(options.threads);
  identity_.set_memory_bytes(options.memory_bytes);
}

std::unique_ptr<grpc::ClientContext> Uplink::NewContext(absl::Duration timeout) const {
  auto context = std::make_unique<grpc::ClientContext>();
  context->AddMetadata("authorization", authorization_);
  context->set_deadline(absl::ToChronoTime(absl::Now() + timeout));
  return context;
}

absl::StatusOr<v1::HeartbeatResponse> Uplink::SendHeartbeat(bool leaving) {
  v1::HeartbeatRequest request = identity_;
  request.set_leaving(leaving);
  {
    absl::MutexLock lock(&mutex_);
    for (const auto& [lease, signals] : held_) request.add_leases(lease);
  }
  v1::HeartbeatResponse response;
  WOLFF_RETURN_IF_ERROR(
      FromGrpcStatus(stub_->Heartbeat(NewContext(kHeartbeatDeadline).get(), request, &response)));
  return response;
}

absl::StatusOr<absl::Duration> Uplink::Heartbeat() {
  WOLFF_ASSIGN_OR_RETURN(const v1::HeartbeatResponse response, SendHeartbeat(/*leaving=*/false));
  if (response.revision() != kWorkerProtocolRevision) {
    Leave();
    return absl::FailedPreconditionError(
        "the server is an older build than this worker; install the same wolffd on both");
  }
  absl::MutexLock lock(&mutex_);
  for (const auto& [lease, signals] : held_) {
    if (std::ranges::count(response.yield(), lease) > 0) signals->yield = true;
    if (std::ranges::count(response.abort(), lease) > 0) signals->abort = true;
  }
  attempts_ = response.work_waiting() ? std::max(attempts_, 1) : 0;
  return absl::Seconds(response.interval_seconds());
}

void Uplink::StopTaking() {
  absl::MutexLock lock(&mutex_);
  stopped_ = true;
}

void Uplink::Leave() { SendHeartbeat(/*leaving=*/true).IgnoreError(); }

void Uplink::AllowAttempts(int count) {
  absl::MutexLock lock(&mutex_);
  attempts_ = std::min(attempts_ + count, identity_.threads());
}

std::optional<Lease> Uplink::Acquire(absl::Duration patience) {
  {
    absl::MutexLock lock(&mutex_);
    const auto ready = [this] { return attempts_ > 0 || stopped_; };
    if (!mutex_.AwaitWithTimeout(absl::Condition(&ready), patience) || stopped_)
      return std::nullopt;
    --attempts_;
  }
  std::optional<Lease> lease;
  const absl::Status status = Take(lease);
  if (!lease) return std::nullopt;
  if (!status.ok()) {
    Log(LogLevel::kWarning, "slice did not arrive", {{"cause", status}});
    Commit(lease->id, {.status = absl::AbortedError("undelivered")}, /*renew=*/false).IgnoreError();
    return std::nullopt;
  }
  AllowAttempts(2);
  return lease;
}

// Sets `lease` as soon as one is held, even if the rest then fails to arrive.
absl::Status Uplink::Take(std::optional<Lease>& lease) {
  v1::TakeSliceRequest request;
  request.set_instance(identity_.instance());
  const auto context = NewContext(kTransferDeadline);
  const auto reader = stub_->TakeSlice(context.get(), request);
  Blobs blobs;
  if (v1::TakeSliceResponse message; reader->Read(&message)) {
    lease = Hold(message.lease());
    ReceiveBlobs(message, *reader, kAnySize, blobs);
  }
  WOLFF_RETURN_IF_ERROR(FromGrpcStatus(reader->Finish()));
  if (!lease) return absl::OkStatus();
  WOLFF_RETURN_IF_ERROR(PutBlobs(std::move(blobs), lease->task));
  WOLFF_ASSIGN_OR_RETURN(lease->task.tables, TablesFor(*lease));
  return absl::OkStatus();
}

Lease Uplink::Hold(const v1::SliceLease& message) {
  Lease lease = LeaseFromMessage(message);
  absl::MutexLock lock(&mutex_);
  held_[lease.id] = lease.signals;
  return lease;
}

// Keeps the last tables, which the job's next units share.
absl::StatusOr<std::shared_ptr<const JobTables>> Uplink::TablesFor(const Lease& lease) {
  const v1::JobSpec& spec = *lease.task.spec;
  const std::string key = JobTablesKey(spec);
  if (key.empty()) return std::make_shared<const JobTables>();
  absl::MutexLock lock(&tables_mutex_);
  if (key != tables_key_) {
    const auto fetch = [&](const std::string& id) { return FetchTable(lease.id, id); };
    WOLFF_ASSIGN_OR_RETURN(JobTables tables, LoadJobTables(spec, fetch));
    tables_ = std::make_shared<const JobTables>(std::move(tables));
    tables_key_ = key;
  }
  return tables_;
}

absl::StatusOr<v1::Table> Uplink::FetchTable(uint64_t lease, const std::string& id) {
  v1::FetchTableRequest request;
  request.set_instance(identity_.instance());
  request.set_lease(lease);
  request.set_id(id);
  const auto context = NewContext(kTransferDeadline);
  const auto reader = stub_->FetchTable(context.get(), request);
  v1::FetchTableResponse message;
  Blobs blobs;
  ReceiveBlobs(message, *reader, kAnySize, blobs);
  WOLFF_RETURN_IF_ERROR(FromGrpcStatus(reader->Finish()));
  const std::vector<std::string>& parts = blobs[{v1::Fragment::TABLE}];
  if (v1::Table table; parts.size() == 1 && table.ParseFromString(parts[0])) return table;
  return absl::DataLossError("the table arrived damaged");
}

absl::StatusOr<std::optional<Lease>> Uplink::Commit(uint64_t lease, SliceResult result,
                                                    bool renew) {
  v1::CommitSliceRequest first;
  v1::SliceReport& report = *first.mutable_report();
  report.set_instance(identity_.instance());
  report.set_lease(lease);
  report.set_code(result.status.raw_code());
  report.set_message(std::string(result.status.message()));
  report.set_cpu_seconds(result.cpu_seconds);
  report.set_instruction_set(result.instruction_set);
  report.set_bytes(result.bytes());
  report.set_renew(renew);
  report.mutable_samples()->Assign(result.samples.begin(), result.samples.end());

  // There is no second try: a slice that fails to commit is computed again.
  v1::CommitSliceResponse response;
  const auto context = NewContext(kTransferDeadline);
  const auto writer = stub_->CommitSlice(context.get(), &response);
  if (report.bytes() > kUnannouncedBytes && writer->Write(std::exchange(first, {}))) {
    writer->WaitForInitialMetadata();
  }
  if (SendBlobs(std::move(first), TakeBlobs(result), *writer)) writer->WritesDone();
  const absl::Status status = FromGrpcStatus(writer->Finish());
  {
    absl::MutexLock lock(&mutex_);
    held_.erase(lease);
  }
  if (!status.ok()) {
    if (result.status.ok()) Log(LogLevel::kWarning, "slice not committed", {{"cause", status}});
    return status;
  }
  if (response.has_next()) return Hold(response.next());
  AllowAttempts(1);
  return std::nullopt;
}

}  // namespace wolff::server
