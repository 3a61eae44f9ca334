#include "server/transport/api/dispatcher.h"

#include <exception>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "google/protobuf/descriptor.h"
#include "server/auth/permissions.h"
#include "server/base/log.h"
#include "server/base/text.h"

namespace wolff::server {
namespace {

// A message travels in a header, percent-encoded, and gRPC drops headers over 8 kB.
constexpr size_t kMaxErrorBytes = 2000;

// Empty if the request names no job.
std::string JobIdOf(const google::protobuf::Message& request) {
  const auto* field = request.GetDescriptor()->FindFieldByName("job_id");
  return field == nullptr ? "" : request.GetReflection()->GetString(request, field);
}

LogLevel LevelOfCall(const std::string& method, const absl::Status& status) {
  if (absl::IsInternal(status) || absl::IsDataLoss(status)) return LogLevel::kError;
  if (absl::IsPermissionDenied(status) || absl::IsResourceExhausted(status)) {
    return LogLevel::kWarning;
  }
  return AccessRule(method) == Access::kMembers ? LogLevel::kDebug : LogLevel::kInfo;
}

absl::Status TooManyStreams(const std::string& whose, int limit) {
  return absl::ResourceExhaustedError(absl::StrCat(whose, " already has the limit of ", limit,
                                                   " open streams; close some, and try again"));
}

}  // namespace

void Dispatcher::Add(const std::string& method, Kind kind, Handler handler) {
  routes_[method] = {kind, std::move(handler)};
}

absl::Status Dispatcher::Call(const Caller& caller, std::string_view method,
                              const google::protobuf::Message& request,
                              const Responder& responder) {
  const auto found = routes_.find(method);
  if (found == routes_.end()) {
    return absl::UnimplementedError("there is no call " + JsonString(Abbreviate(method, 60)));
  }
  const auto& [name, route] = *found;
  const absl::Time start = absl::Now();
  const absl::Status status =
      Run(CallContext(caller, name, responder, stopping_), name, route, request);
  const double seconds = absl::ToDoubleSeconds(absl::Now() - start);
  const std::string message = Abbreviate(std::string(status.message()), kMaxErrorBytes);

  metrics_.CountCall(name, status.code());
  if (route.kind != Kind::kStream) metrics_.TimeCall(name, seconds);
  Log(LevelOfCall(name, status), "call",
      {{"method", name},
       {"user", caller.name},
       {"job", Abbreviate(JobIdOf(request), 30)},
       {"code", absl::StatusCodeToString(status.code())},
       {"cause", message},
       {"seconds", seconds}});
  return {status.code(), message};
}

absl::Status Dispatcher::Authorize(const Caller& caller, std::string_view method) const {
  return CheckRole(caller, method);
}

void Dispatcher::Stop() {
  absl::MutexLock lock(&mutex_);
  stopping_ = true;
}

bool Dispatcher::StopIfIdle(absl::Duration quiet, absl::FunctionRef<bool()> has_work) {
  absl::MutexLock lock(&mutex_);
  if (calls_ > 0 || has_work()) last_call_ = absl::Now();
  if (absl::Now() - last_call_ < quiet) return false;
  stopping_ = true;
  return true;
}

int Dispatcher::open_streams() const {
  absl::MutexLock lock(&mutex_);
  return streams_;
}

absl::Status Dispatcher::Run(const CallContext& call, const std::string& method, const Route& route,
                             const google::protobuf::Message& request) {
  WOLFF_RETURN_IF_ERROR(Authorize(call.caller(), method));
  WOLFF_RETURN_IF_ERROR(Enter(call, route.kind));
  const absl::Cleanup leave = [&] { Leave(call, route.kind); };
  try {
    if (AccessRule(method) == Access::kJobOwner) {
      WOLFF_ASSIGN_OR_RETURN(const std::string owner, owner_of_(JobIdOf(request)));
      WOLFF_RETURN_IF_ERROR(CheckJobOwner(call.caller(), owner));
    }
    return route.handler(call, request);
  } catch (const std::exception& error) {
    return absl::InternalError(absl::StrCat(method, " failed: ", error.what()));
  }
}

absl::Status Dispatcher::Enter(const CallContext& call, Kind kind) {
  absl::MutexLock lock(&mutex_);
  if (stopping_) return call.Check();
  if (kind == Kind::kStream) {
    int& of_user = streams_by_user_[call.caller().name];
    if (of_user >= kMaxStreamsPerUser)
      return TooManyStreams(call.caller().name, kMaxStreamsPerUser);
    if (streams_ >= kMaxStreams) return TooManyStreams("the server", kMaxStreams);
    ++of_user;
    ++streams_;
  }
  ++calls_;
  return absl::OkStatus();
}

void Dispatcher::Leave(const CallContext& call, Kind kind) {
  absl::MutexLock lock(&mutex_);
  if (kind == Kind::kStream) {
    --streams_by_user_[call.caller().name];
    --streams_;
  }
  --calls_;
  last_call_ = absl::Now();
}

}  // namespace wolff::server
