#include "server/transport/http/routes.h"

#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/status_macros.h"
#include "google/protobuf/struct.pb.h"
#include "server/transport/http/assets.h"
#include "server/transport/http/gateway.h"
#include "wolff/v1/results.pb.h"

namespace wolff::server {
namespace {

using google::protobuf::Message;

constexpr uint64_t kMaxLoginBytes = 4 << 10;
constexpr uint64_t kMaxRequestBytes = 4 << 20;
constexpr uint64_t kMaxUploadBytes = 64 << 20;
// A browser lets a tab in the background poll only once a minute.
constexpr absl::Duration kUseLasts = absl::Seconds(150);

constexpr char kJson[] = "application/json";
constexpr std::string_view kCallPrefix = "/api/v1/";
constexpr std::string_view kDownloadPrefix = "/downloads/";

httplib::Headers ProtectiveHeaders() {
  return {
      {"Content-Security-Policy",
       "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
       "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
      {"Cache-Control", "no-store"},
      {"Cross-Origin-Opener-Policy", "same-origin"},
      {"Cross-Origin-Resource-Policy", "same-origin"},
      {"Referrer-Policy", "same-origin"},
      {"X-Content-Type-Options", "nosniff"},
  };
}

std::string MediaTypeOf(const std::string& name) {
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return "text/html; charset=utf-8";
}

void ReportFailure(const absl::Status& status, httplib::Response& response) {
  if (status.ok()) return;
  response.status = HttpStatusOf(status);
  if (absl::IsUnauthenticated(status)) response.set_header("WWW-Authenticate", "Bearer");
  response.set_content(ErrorToJson(status), kJson);
}

// Other sites' forms cannot send JSON, and a plain body of a declared length cannot grow.
absl::StatusOr<std::string> ReadBody(const httplib::Request& request,
                                     const httplib::ContentReader& reader, uint64_t limit) {
  if (!absl::StartsWithIgnoreCase(request.get_header_value("Content-Type"), kJson) ||
      !request.has_header("Content-Length") || request.has_header("Transfer-Encoding") ||
      request.has_header("Content-Encoding")) {
    return absl::InvalidArgumentError(
        "request: send uncompressed application/json, with a Content-Length");
  }
  if (request.get_header_value<uint64_t>("Content-Length") > limit) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "request: over the limit of ", limit >> 10, " KiB; the wolff command takes larger tables"));
  }
  std::string body;
  const bool whole = reader([&](const char* data, size_t size) {
    body.append(data, size);
    return true;
  });
  if (!whole) return absl::InvalidArgumentError("request: the body was cut short");
  return body.empty() ? "{}" : body;
}

bool WriteTo(httplib::DataSink& sink, const std::string& data) {
  // httplib takes an empty chunk for the last.
  return data.empty() || sink.write(data.data(), data.size());
}

}  // namespace

Routes::Routes(Api& api, const Authenticator& authenticator, SiteGuard guard)
    : api_(api), authenticator_(authenticator), guard_(std::move(guard)) {}

void Routes::AddTo(httplib::Server& server) {
  using Outcome = httplib::Server::HandlerResponse;
  server.set_default_headers(ProtectiveHeaders());
  server.set_pre_routing_handler([this](const httplib::Request& request, auto& response) {
    absl::Status status = guard_.CheckHost(request.get_header_value("Host"));
    // httplib matches a route with std::regex, which takes stack for each character.
    constexpr size_t kLongestPostPath = 200;
    const bool is_call = request.method == "POST" && request.path.size() <= kLongestPostPath;
    if (status.ok() && is_call) return Outcome::Unhandled;
    if (status.ok()) status = HandleGet(request, response);
    ReportFailure(status, response);
    return Outcome::Handled;
  });
  server.Post(R"([\s\S]*)", [this](const httplib::Request& request, httplib::Response& response,
                                   const httplib::ContentReader& reader) {
    ReportFailure(HandlePost({request, reader}, response), response);
  });
}

std::string Routes::IssueLoginCode(const Caller& caller) {
  NoteUse();
  return login_codes_.Issue(caller.name, caller, absl::Now());
}

void Routes::NoteUse() { in_use_until_ = absl::ToUnixSeconds(absl::Now() + kUseLasts); }

bool Routes::InUse() const { return absl::ToUnixSeconds(absl::Now()) < in_use_until_; }

absl::Status Routes::HandleGet(const httplib::Request& request, httplib::Response& response) {
  const std::string& path = request.path;
  if (request.method == "GET" && path.starts_with(kDownloadPrefix)) {
    return SendDownload(path.substr(kDownloadPrefix.size()), response);
  }
  const std::string name = path.size() <= 1 ? "index.html" : path.substr(1);
  const std::optional<std::string_view> asset = FindAsset(name);
  if (!asset || (request.method != "GET" && request.method != "HEAD")) {
    return absl::NotFoundError("there is no such page; calls are made with POST");
  }
  response.set_content(asset->data(), asset->size(), MediaTypeOf(name));
  return absl::OkStatus();
}

absl::Status Routes::HandlePost(const Post& post, httplib::Response& response) {
  const auto header = [&](const char* name) { return post.request.get_header_value(name); };
  WOLFF_RETURN_IF_ERROR(
      guard_.CheckOrigin(header("Host"), header("Origin"), header("Sec-Fetch-Site")));
  const std::string& path = post.request.path;
  if (path == "/login") return LogIn(post, response);

  const std::string bearer(BearerToken(header("Authorization")));
  if (path == "/logout") {
    sessions_.Take(bearer, absl::Now());
    response.set_content("{}", kJson);
    return absl::OkStatus();
  }
  WOLFF_ASSIGN_OR_RETURN(const Caller caller, Identify(bearer));
  NoteUse();
  if (path == "/downloads") {
    WOLFF_ASSIGN_OR_RETURN(const PendingCall call, ReadCall(caller, "Export", post));
    return OfferDownload(call, response);
  }
  const std::string name = path.starts_with(kCallPrefix) ? path.substr(kCallPrefix.size()) : "";
  WOLFF_ASSIGN_OR_RETURN(const auto* method, FindCall(name));
  WOLFF_ASSIGN_OR_RETURN(const PendingCall call, ReadCall(caller, name, post));
  if (!method->server_streaming()) return Answer(call, response);
  StreamLines(call, response);
  return absl::OkStatus();
}

// A bearer is a session or a user's own token. The Api refuses a caller who has been revoked.
absl::StatusOr<Caller> Routes::Identify(const std::string& bearer) {
  if (std::optional<Caller> caller = sessions_.Renew(bearer, absl::Now())) return *caller;
  absl::StatusOr<Caller> caller = authenticator_.Authenticate(bearer);
  if (caller.ok()) return caller;
  return absl::UnauthenticatedError("the session has ended, or the token is not valid; log in");
}

absl::Status Routes::LogIn(const Post& post, httplib::Response& response) {
  WOLFF_ASSIGN_OR_RETURN(const std::string body,
                         ReadBody(post.request, post.reader, kMaxLoginBytes));
  WOLFF_ASSIGN_OR_RETURN(const auto message,
                         MessageFromJson(*google::protobuf::Struct::descriptor(), body));
  auto& fields = *static_cast<google::protobuf::Struct&>(*message).mutable_fields();
  std::optional<Caller> caller;
  if (fields.contains("code")) {
    caller = login_codes_.Take(fields["code"].string_value(), absl::Now());
  } else {
    WOLFF_ASSIGN_OR_RETURN(caller, authenticator_.Authenticate(fields["token"].string_value()));
  }
  if (!caller) {
    return absl::UnauthenticatedError("this link is used or out of date; run `wolff web` again");
  }
  WOLFF_RETURN_IF_ERROR(api_.Authorize(*caller, "GetServerInfo"));
  const std::string session = sessions_.Issue(caller->name, *caller, absl::Now());
  response.set_content(absl::StrCat(R"({"session":")", session, R"("})"), kJson);
  return absl::OkStatus();
}

absl::StatusOr<Routes::PendingCall> Routes::ReadCall(const Caller& caller,
                                                     const std::string& method, const Post& post) {
  WOLFF_ASSIGN_OR_RETURN(const auto* descriptor, FindCall(method));
  WOLFF_RETURN_IF_ERROR(api_.Authorize(caller, method));
  const uint64_t limit = descriptor->client_streaming() ? kMaxUploadBytes : kMaxRequestBytes;
  WOLFF_ASSIGN_OR_RETURN(const std::string body, ReadBody(post.request, post.reader, limit));
  WOLFF_ASSIGN_OR_RETURN(auto request, MessageFromJson(*descriptor->input_type(), body));
  return PendingCall{caller, method, std::move(request)};
}

absl::Status Routes::Answer(const PendingCall& call, httplib::Response& response) {
  const auto send = [&](const Message& answer) {
    response.set_content(MessageToJson(answer), kJson);
    return true;
  };
  return api_.Call(call.caller, call.method, *call.request, {.send = send});
}

// The HTTP status goes out before the call starts, so a failure is the stream's last line.
void Routes::StreamLines(const PendingCall& call, httplib::Response& response) {
  response.set_chunked_content_provider("application/x-ndjson", [this, call](size_t, auto& sink) {
    const auto send = [&](const Message& part) {
      return WriteTo(sink, absl::StrCat(R"({"result":)", MessageToJson(part), "}\n"));
    };
    const absl::Status status = api_.Call(call.caller, call.method, *call.request,
                                          {send, [&] { return !sink.is_writable(); }});
    if (!status.ok()) WriteTo(sink, ErrorToJson(status) + "\n");
    sink.done();
    return true;
  });
}

// A browser streams only a plain link to disk, and a link carries no header: hence a ticket.
absl::Status Routes::OfferDownload(const PendingCall& call, httplib::Response& response) {
  // A trial that is dropped at once, to report a bad request while the page can still show it.
  absl::Status trial = api_.Call(call.caller, call.method, *call.request,
                                 {[](const Message&) { return false; }, [] { return true; }});
  if (!trial.ok() && !absl::IsCancelled(trial)) return trial;
  const std::string ticket = downloads_.Issue(call.caller.name, call, absl::Now());
  response.set_content(absl::StrCat(R"({"path":"downloads/)", ticket, R"("})"), kJson);
  return absl::OkStatus();
}

absl::Status Routes::SendDownload(const std::string& ticket, httplib::Response& response) {
  const std::optional<PendingCall> call = downloads_.Take(ticket, absl::Now());
  if (!call) return absl::NotFoundError("this download link is used or out of date");
  const auto& request = static_cast<const v1::ExportRequest&>(*call->request);
  std::string name = absl::StrCat("wolff-", request.job_id(), "-",
                                  request.content().empty() ? "series" : request.content(), ".",
                                  request.format() == "hdf5" ? "h5" : request.format());
  std::erase_if(name, [](char c) { return !absl::ascii_isalnum(c) && c != '-' && c != '.'; });
  response.set_header("Content-Disposition", absl::StrCat("attachment; filename=\"", name, "\""));
  response.set_chunked_content_provider(
      "application/octet-stream", [this, call](size_t, auto& sink) {
        const auto send = [&](const Message& part) {
          NoteUse();
          return WriteTo(sink, static_cast<const v1::FileChunk&>(part).data());
        };
        const absl::Status status = api_.Call(call->caller, call->method, *call->request,
                                              {send, [&] { return !sink.is_writable(); }});
        // Without its last chunk, the browser marks the file as failed.
        if (status.ok()) sink.done();
        return status.ok();
      });
  return absl::OkStatus();
}

}  // namespace wolff::server
