#include "server/execution/workers/worker_service.h"

#include <cmath>
#include <utility>

#include "common/status_macros.h"
#include "server/auth/authenticator.h"
#include "server/execution/workers/wire.h"
#include "server/transport/grpc/status.h"
#include "wolff/v1/worker.grpc.pb.h"

namespace wolff::server {
namespace {

// Bounds the server's memory however many workers call at once: a transfer starts only while those
// under way hold less than the limit.
class TransferBudget {
 public:
  static constexpr int64_t kLimitBytes = 64 << 20;

  // Waits its turn, then asks `size` how much to hold until the pointer is dropped.
  std::shared_ptr<void> Reserve(const std::function<int64_t()>& size) {
    absl::MutexLock turn(&line_);
    mutex_.LockWhen(absl::Condition(
        +[](int64_t* used) { return *used < kLimitBytes; }, &used_));
    mutex_.Unlock();
    const int64_t bytes = size();
    Add(bytes);
    return {this, [this, bytes](void*) { Add(-bytes); }};
  }

 private:
  void Add(int64_t bytes) {
    absl::MutexLock lock(&mutex_);
    used_ += bytes;
  }

  absl::Mutex line_;
  absl::Mutex mutex_;
  int64_t used_ = 0;
};

class WorkerService final : public v1::Workers::Service {
 public:
  WorkerService(Roster& roster, TableStore& tables, WorkerAuthenticator authenticate)
      : roster_(roster), tables_(tables), authenticate_(std::move(authenticate)) {}

  grpc::Status Heartbeat(grpc::ServerContext* context, const v1::HeartbeatRequest* request,
                         v1::HeartbeatResponse* response) override {
    return AsWorker(*context, [&](const std::string& name) {
      WOLFF_ASSIGN_OR_RETURN(*response, roster_.Heartbeat({name, request->instance()}, *request));
      return absl::OkStatus();
    });
  }

  grpc::Status TakeSlice(grpc::ServerContext* context, const v1::TakeSliceRequest* request,
                         grpc::ServerWriter<v1::TakeSliceResponse>* writer) override {
    return AsWorker(*context, [&](const std::string& name) {
      SendSlice(*context, {name, request->instance()}, *writer);
      return absl::OkStatus();
    });
  }

  grpc::Status FetchTable(grpc::ServerContext* context, const v1::FetchTableRequest* request,
                          grpc::ServerWriter<v1::FetchTableResponse>* writer) override {
    return AsWorker(*context, [&](const std::string& name) {
      return SendTable(*context, {name, request->instance()}, *request, *writer);
    });
  }

  grpc::Status CommitSlice(grpc::ServerContext* context,
                           grpc::ServerReader<v1::CommitSliceRequest>* reader,
                           v1::CommitSliceResponse* response) override {
    return AsWorker(*context, [&](const std::string& name) {
      return ReceiveSlice(*context, name, *reader, *response);
    });
  }

 private:
  grpc::Status AsWorker(const grpc::ServerContext& context,
                        const std::function<absl::Status(const std::string&)>& handle) const {
    std::string_view header;
    const auto found = context.client_metadata().find("authorization");
    if (found != context.client_metadata().end()) {
      header = {found->second.data(), found->second.size()};
    }
    const absl::StatusOr<std::string> name = authenticate_(BearerToken(header));
    return ToGrpcStatus(name.ok() ? handle(*name) : name.status());
  }

  // A transfer to or from a worker that is cut off would hold its share of the budget for minutes.
  std::shared_ptr<void> CancelIfLost(grpc::ServerContext& context, const WorkerKey& key) {
    return roster_.WhileConnected(key, [&context] { context.TryCancel(); });
  }

  void SendSlice(grpc::ServerContext& context, const WorkerKey& key,
                 grpc::ServerWriter<v1::TakeSliceResponse>& writer) {
    std::optional<Lease> lease;
    const auto reservation = budget_.Reserve([&] {
      lease = roster_.Take(key);
      return lease ? lease->task.state.bytes() : 0;
    });
    if (!lease) return;
    const auto watch = CancelIfLost(context, key);
    v1::TakeSliceResponse first;
    *first.mutable_lease() = LeaseToMessage(*lease);
    if (SendBlobs(std::move(first), TakeBlobs(lease->task), writer)) return;
    roster_.Commit(key, lease->id, {.status = absl::AbortedError("undelivered")}, /*renew=*/false)
        .IgnoreError();
  }

  absl::Status SendTable(grpc::ServerContext& context, const WorkerKey& key,
                         const v1::FetchTableRequest& request,
                         grpc::ServerWriter<v1::FetchTableResponse>& writer) {
    WOLFF_ASSIGN_OR_RETURN(const auto spec, roster_.SpecOf(key, request.lease()));
    if (std::ranges::count(TableIds(*spec), request.id()) == 0) {
      return absl::PermissionDeniedError("the lease's job does not use this table");
    }
    absl::Status status;
    Blobs blobs;
    const auto reservation = budget_.Reserve([&] {
      const absl::StatusOr<v1::Table> table = tables_.Get(request.id());
      status = table.status();
      if (table.ok()) blobs[{v1::Fragment::TABLE}].push_back(table->SerializeAsString());
      return storage::TotalBytes(blobs[{v1::Fragment::TABLE}]);
    });
    const auto watch = CancelIfLost(context, key);
    if (status.ok()) SendBlobs(v1::FetchTableResponse(), std::move(blobs), writer);
    return status;
  }

  absl::Status ReceiveSlice(grpc::ServerContext& context, const std::string& name,
                            grpc::ServerReader<v1::CommitSliceRequest>& reader,
                            v1::CommitSliceResponse& response) {
    v1::CommitSliceRequest message;
    reader.Read(&message);
    const v1::SliceReport report = message.report();
    const WorkerKey key = {name, report.instance()};
    WOLFF_RETURN_IF_ERROR(roster_.Admit(key, report.lease(), report.bytes()));
    if (!std::isfinite(report.cpu_seconds()) || report.cpu_seconds() < 0) {
      return absl::InvalidArgumentError("cpu_seconds: must be finite, and not negative");
    }
    const auto reservation = budget_.Reserve([&] { return report.bytes(); });
    const auto watch = CancelIfLost(context, key);
    // The go-ahead. gRPC's own flow control would let every worker send megabytes unasked.
    reader.SendInitialMetadata();
    Blobs blobs;
    // This is also how a worker that died in mid-stream shows.
    if (ReceiveBlobs(message, reader, report.bytes(), blobs) != report.bytes()) {
      return absl::InvalidArgumentError("bytes: not the size of the slice that arrived");
    }
    SliceResult result = {
        .status = absl::Status(static_cast<absl::StatusCode>(report.code()), report.message()),
        .samples = {report.samples().begin(), report.samples().end()},
        .cpu_seconds = report.cpu_seconds(),
        .instruction_set = report.instruction_set()};
    PutBlobs(std::move(blobs), result);
    WOLFF_ASSIGN_OR_RETURN(const std::optional<Lease> next,
                           roster_.Commit(key, report.lease(), std::move(result), report.renew()));
    if (next) *response.mutable_next() = LeaseToMessage(*next);
    return absl::OkStatus();
  }

  Roster& roster_;
  TableStore& tables_;
  const WorkerAuthenticator authenticate_;
  TransferBudget budget_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeWorkerService(Roster& roster, TableStore& tables,
                                                 WorkerAuthenticator authenticate) {
  return std::make_unique<WorkerService>(roster, tables, std::move(authenticate));
}

}  // namespace wolff::server
