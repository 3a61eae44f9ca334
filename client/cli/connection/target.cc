#include "client/cli/connection/target.h"

#include <arpa/inet.h>

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "client/cli/base/failure.h"
#include "client/cli/base/files.h"
#include "client/cli/connection/login_file.h"

namespace wolff::cli {
namespace {

constexpr int kDefaultPort = 7600;

bool IsLoopback(const std::string& host) {
  unsigned char ipv4[4];
  if (inet_pton(AF_INET, host.c_str(), ipv4) == 1) return ipv4[0] == 127;
  return host == "localhost" || host == "[::1]";
}

bool IsHost(absl::string_view host) {
  if (absl::ConsumePrefix(&host, "[")) {
    in6_addr ipv6 = {};
    return absl::ConsumeSuffix(&host, "]") &&
           inet_pton(AF_INET6, std::string(host).c_str(), &ipv6) == 1;
  }
  return !host.empty() && std::ranges::all_of(host, [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '-' || c == '_';
  });
}

std::string FlagOrVariable(const Arguments& arguments, const std::string& flag,
                           const char* variable) {
  return arguments.Text(flag, EnvironmentVariable(variable));
}

}  // namespace

std::string DataDirectory(const Arguments& arguments) {
  const std::string given = FlagOrVariable(arguments, "data-dir", "WOLFF_DATA_DIR");
  if (given.empty()) return XdgFolder("XDG_DATA_HOME", ".local/share");
  return std::filesystem::absolute(given);
}

std::string Target::Describe() const {
  return (kind == Kind::kPrivate ? "the private server in " : "the server at ") + place;
}

Target ParseAddress(const std::string& address, const std::string& ca_cert) {
  if (address == "private") return {};
  absl::string_view rest = address;
  if (absl::ConsumePrefix(&rest, "unix:") && !rest.empty()) {
    return {.kind = Target::Kind::kSocket, .place = std::filesystem::absolute(std::string(rest))};
  }
  const bool tls = absl::ConsumePrefix(&rest, "tls://");
  const bool plain = !tls && absl::ConsumePrefix(&rest, "plain://");
  const size_t colon = absl::EndsWith(rest, "]") ? absl::string_view::npos : rest.rfind(':');
  const std::string host = absl::AsciiStrToLower(rest.substr(0, colon));
  int port = kDefaultPort;
  if (!IsHost(host) ||
      (colon != absl::string_view::npos && !absl::SimpleAtoi(rest.substr(colon + 1), &port)) ||
      port < 1 || port > 65535) {
    Refuse("server: '", address,
           "' is not an address; give HOST, HOST:PORT, tls://HOST:PORT, plain://HOST:PORT, "
           "unix:PATH or private");
  }
  return {.kind = Target::Kind::kTcp,
          .place = absl::StrCat(host, ":", port),
          .tls = tls || (!plain && (!IsLoopback(host) || !ca_cert.empty())),
          .ca_cert = ca_cert};
}

std::string GivenCaCert(const Arguments& arguments) {
  const std::string path = FlagOrVariable(arguments, "ca-cert", "WOLFF_CA_CERT");
  if (path.empty()) return "";
  std::string text = ReadFile(path, 1 << 20);
  if (!absl::StrContains(text, "-----BEGIN CERTIFICATE-----")) {
    Refuse("ca-cert: ", path, " holds no PEM certificate; ask the administrator for cert.pem");
  }
  return text;
}

Target ChooseTarget(const Arguments& arguments) {
  std::string address = arguments.OneOf({"server", "data-dir"}) == "data-dir"
                            ? "private"
                            : FlagOrVariable(arguments, "server", "WOLFF_SERVER");
  const bool is_local = !address.empty() && ParseAddress(address, "").kind != Target::Kind::kTcp;
  const std::optional<Login> login = is_local ? std::nullopt : ReadLogin();
  if (address.empty()) address = login ? login->server : "private";

  Target target = ParseAddress(address, "");
  if (target.kind == Target::Kind::kPrivate) target.place = DataDirectory(arguments);
  if (target.kind != Target::Kind::kTcp) return target;

  // A saved token goes only to the server that issued it.
  const Login saved =
      login && ParseAddress(login->server, "").place == target.place ? *login : Login();
  const std::string ca_cert = GivenCaCert(arguments);
  const std::string token = EnvironmentVariable("WOLFF_TOKEN");
  if (!saved.server.empty() && !absl::StrContains(address, "://")) address = saved.server;
  target = ParseAddress(address, ca_cert.empty() ? saved.ca_cert : ca_cert);
  target.token = std::string(absl::StripAsciiWhitespace(token.empty() ? saved.token : token));
  return target;
}

}  // namespace wolff::cli
