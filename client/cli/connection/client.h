#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "client/cli/base/failure.h"
#include "client/cli/connection/target.h"
#include "client/cli/connection/transport.h"

namespace wolff::cli {

inline constexpr int64_t kAllRows = 1'000'000'000;

// The server's refusal of a call, or the lack of a server.
class CallFailure : public Failure {
 public:
  CallFailure(const absl::Status& status, const Target& target);
};

// Calls the server, and throws CallFailure.
//
// A server that has never answered is reported at once. One that has, and then goes away, is taken
// to be restarting: the call is repeated for a while, unless part of its answer has been used.
// So a call that changes something is either the command's first, or safe to repeat.
class Client {
 public:
  explicit Client(Target target) : target_(std::move(target)) {}

  const Target& target() const { return target_; }

  template <typename Response>
  Response Call(const std::string& method, const google::protobuf::Message& request) {
    Response response;
    Perform({method, Only(request), &response, [] {}});
    return response;
  }

  template <typename Response>
  void Stream(const std::string& method, const google::protobuf::Message& request,
              const std::function<void(const Response&)>& on_response) {
    Response response;
    Perform({method, Only(request), &response, [&] { on_response(response); }});
  }

  // Gathers pages into the first, up to `limit` rows. The result has a page token if there are
  // more.
  template <typename Response, typename Request, typename Rows>
  Response CallPaged(const std::string& method, Request request, Rows* (Response::*rows_of)(),
                     int64_t limit = kAllRows) {
    const auto next_page = [&](int64_t rows_so_far) {
      request.set_page_size(static_cast<int>(std::min<int64_t>(limit - rows_so_far, 1000)));
      auto page = Call<Response>(method, request);
      request.set_page_token(page.next_page_token());
      return page;
    };
    Response all = next_page(0);
    Rows& rows = *(all.*rows_of)();
    while (!request.page_token().empty() && rows.size() < limit) {
      Response page = next_page(rows.size());
      for (auto& row : *(page.*rows_of)()) *rows.Add() = std::move(row);
    }
    all.set_next_page_token(request.page_token());
    return all;
  }

  void Perform(const Exchange& exchange);

  // With no retry, for a caller that has its own.
  absl::Status Attempt(const Exchange& exchange);

  static std::function<const google::protobuf::Message*(int)> Only(
      const google::protobuf::Message& request) {
    return [&request](int number) { return number == 0 ? &request : nullptr; };
  }

 private:
  Target target_;
  std::unique_ptr<Transport> transport_;
  bool has_answered_ = false;
};

// For a request's `request_id`, which makes it safe to repeat.
std::string NewRequestId();

}  // namespace wolff::cli
