#include "client/cli/connection/client.h"

#include <random>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "client/cli/base/interrupt.h"
#include "client/cli/base/terminal.h"

namespace wolff::cli {
namespace {

constexpr absl::Duration kRestartPatience = absl::Seconds(30);
// A private server that was exiting as we called needs one more try; one that crashes, no more.
constexpr int kPrivateAttempts = 3;
constexpr absl::Duration kLongAnalysis = absl::Seconds(5);

bool IsAnalysis(const std::string& method) {
  return method == "Reweight" || method == "FindCrossings" || method == "GetHistogram" ||
         method == "Export";
}

ExitCode ExitCodeFor(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kOutOfRange:
    case absl::StatusCode::kNotFound:
      return ExitCode::kBadInput;
    case absl::StatusCode::kUnavailable:
      return ExitCode::kUnreachable;
    case absl::StatusCode::kUnauthenticated:
    case absl::StatusCode::kPermissionDenied:
      return ExitCode::kNotPermitted;
    default:
      return ExitCode::kFailed;
  }
}

// gRPC's account of a failed connection is long, and seldom says what to do.
std::string WhyUnreachable(const std::string& message, const Target& target) {
  const auto says = [&](const char* text) { return absl::StrContains(message, text); };
  if (target.kind == Target::Kind::kPrivate) {
    return absl::StrCat("it stopped answering; its log is ", target.place, "/wolffd.log");
  }
  if (says("Connection refused") || says("No such file")) {
    return "connection refused; is wolffd running there?";
  }
  if (says("DNS resolution failed")) return "no such host";
  if (says("Permission denied")) return "permission denied; the socket is for the server's owner";
  if (says("ALPN")) return "that port is not for gRPC; is it the web page's?";
  if (says("Peer name")) return "its certificate is for another host name; use the name in it";
  if (says("Ssl handshake failed")) {
    return "the TLS handshake failed. Give the server's certificate with --ca-cert; or, if it "
           "runs without TLS, use plain://" +
           target.place;
  }
  if (says("imeout") || says("imed out")) return "no answer; check the address and any firewall";
  if (says("failed to connect") && target.kind == Target::Kind::kTcp && !target.tls) {
    return "it closed the connection; if it uses TLS, give its certificate with --ca-cert";
  }
  return message;
}

std::string Explain(const absl::Status& status, const Target& target) {
  std::string message(status.message());
  switch (status.code()) {
    case absl::StatusCode::kUnavailable:
      return absl::StrCat("cannot reach ", target.Describe(), ": ",
                          WhyUnreachable(message, target));
    case absl::StatusCode::kUnauthenticated:
      return absl::StrCat(message, "\nGet a token from the administrator, and run 'wolff login ",
                          target.place, "'.");
    case absl::StatusCode::kUnimplemented:
      return message.empty() ? target.Describe() + " is too old for this command" : message;
    default:
      return message;
  }
}

}  // namespace

CallFailure::CallFailure(const absl::Status& status, const Target& target)
    : Failure(ExitCodeFor(status.code()), Explain(status, target)) {}

absl::Status Client::Attempt(const Exchange& exchange) {
  if (transport_ == nullptr) transport_ = Transport::Open(target_);
  absl::Status status = transport_->Perform(exchange);
  if (absl::IsUnavailable(status)) {
    transport_.reset();
  } else {
    has_answered_ = true;
  }
  return status;
}

void Client::Perform(const Exchange& exchange) {
  bool answer_used = false;
  Exchange noting = exchange;
  noting.on_response = [&] {
    answer_used = true;
    exchange.on_response();
  };
  const absl::Time start = absl::Now();
  if (!exchange.on_idle && IsAnalysis(exchange.method)) {
    noting.on_idle = [&, told = false]() mutable {
      if (answer_used || absl::Now() - start < kLongAnalysis || std::exchange(told, true)) return;
      Note("The server is working on it; 'wolff status' shows how far it is, and Ctrl-C stops it.");
    };
  }
  const bool is_private = target_.kind == Target::Kind::kPrivate;
  absl::Time deadline = absl::InfiniteFuture();
  for (int attempt = 1;; ++attempt) {
    const absl::Status status = Attempt(noting);
    // An earlier attempt may have deleted the job, though its answer was lost.
    const bool deleted = attempt > 1 && exchange.method == "DeleteJob" && absl::IsNotFound(status);
    if (status.ok() || deleted) return;
    const bool patient =
        is_private ? attempt < kPrivateAttempts : has_answered_ && absl::Now() < deadline;
    if (!absl::IsUnavailable(status) || answer_used || !patient) throw CallFailure(status, target_);
    if (attempt == 1 && !is_private) {
      Note("Lost " + target_.Describe() + "; trying again...");
      deadline = absl::Now() + kRestartPatience;
    }
    SleepUnlessInterrupted(absl::Milliseconds(200));
  }
}

std::string NewRequestId() {
  std::random_device random;
  return absl::StrFormat("%08x%08x%08x%08x", random(), random(), random(), random());
}

}  // namespace wolff::cli
