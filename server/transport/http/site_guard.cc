#include "server/transport/http/site_guard.h"

#include <arpa/inet.h>

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace wolff::server {
namespace {

// The host of "HOST" or "HOST:PORT". An IPv6 address keeps its brackets.
std::string HostOf(const std::string& authority) {
  const size_t after_address = authority.starts_with('[') ? authority.find(']') : 0;
  return authority.substr(0, authority.find(':', after_address));
}

bool IsAddressLiteral(const std::string& host) {
  in6_addr parsed{};
  if (host.starts_with('[') && host.ends_with(']')) {
    return inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &parsed) == 1;
  }
  return inet_pton(AF_INET, host.c_str(), &parsed) == 1;
}

}  // namespace

SiteGuard::SiteGuard(std::vector<std::string> names, const std::string& public_url, bool secure)
    : names_(std::move(names)), secure_(secure) {
  names_.emplace_back("localhost");
  if (public_url.empty()) return;
  const size_t authority = public_url.find("//") + 2;
  public_origin_ = public_url.substr(0, public_url.find('/', authority));
  names_.push_back(HostOf(public_origin_.substr(authority)));
}

absl::Status SiteGuard::CheckHost(const std::string& host_header) const {
  const std::string host = HostOf(host_header);
  const auto is_host = [&](const std::string& name) { return absl::EqualsIgnoreCase(name, host); };
  // With TLS, the browser has already matched the name against the certificate.
  if (secure_ || IsAddressLiteral(host) || std::ranges::any_of(names_, is_host)) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(
      "the server does not know itself by this host name; use its IP address, or have the "
      "administrator set http_url");
}

absl::Status SiteGuard::CheckOrigin(const std::string& host_header, const std::string& origin,
                                    const std::string& fetch_site) const {
  const std::string own_origin = absl::StrCat(secure_ ? "https://" : "http://", host_header);
  const bool origin_fits = origin.empty() || absl::EqualsIgnoreCase(origin, own_origin) ||
                           absl::EqualsIgnoreCase(origin, public_origin_);
  if (origin_fits && (fetch_site.empty() || fetch_site == "same-origin")) return absl::OkStatus();
  return absl::PermissionDeniedError(
      "requests from other sites are refused; behind a proxy, set http_url");
}

}  // namespace wolff::server
