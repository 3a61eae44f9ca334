#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/clock.h"
#include "server/base/metrics.h"
#include "server/transport/api/api.h"
#include "server/transport/api/call_context.h"

namespace wolff::server {

inline constexpr int kMaxStreamsPerUser = 256;
inline constexpr int kMaxStreams = 1024;

// Routes calls to their handlers, and applies to each all that Api promises.
class Dispatcher : public Api {
 public:
  enum class Kind { kUnary, kStream };
  using Handler = std::function<absl::Status(const CallContext&, const google::protobuf::Message&)>;
  using OwnerLookup = std::function<absl::StatusOr<std::string>(const std::string& job_id)>;

  Dispatcher(OwnerLookup owner_of, Metrics& metrics)
      : owner_of_(std::move(owner_of)), metrics_(metrics) {}

  // Before the first call.
  void Add(const std::string& method, Kind kind, Handler handler);

  absl::Status Call(const Caller& caller, std::string_view method,
                    const google::protobuf::Message& request, const Responder& responder) override;
  absl::Status Authorize(const Caller& caller, std::string_view method) const override;

  // Refuses new calls, and ends the streams.
  void Stop();
  // Stops if there has been no call for that long, and `has_work` is false. No call can slip in
  // between the test and the stop.
  bool StopIfIdle(absl::Duration quiet, absl::FunctionRef<bool()> has_work);

  int open_streams() const;

 private:
  struct Route {
    Kind kind;
    Handler handler;
  };

  absl::Status Run(const CallContext& call, const std::string& method, const Route& route,
                   const google::protobuf::Message& request);
  absl::Status Enter(const CallContext& call, Kind kind);
  void Leave(const CallContext& call, Kind kind);

  const OwnerLookup owner_of_;
  Metrics& metrics_;
  std::map<std::string, Route, std::less<>> routes_;
  std::atomic<bool> stopping_ = false;

  mutable absl::Mutex mutex_;
  int calls_ ABSL_GUARDED_BY(mutex_) = 0;
  int streams_ ABSL_GUARDED_BY(mutex_) = 0;
  std::map<std::string, int> streams_by_user_ ABSL_GUARDED_BY(mutex_);
  absl::Time last_call_ ABSL_GUARDED_BY(mutex_) = absl::Now();
};

}  // namespace wolff::server
