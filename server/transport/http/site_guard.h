#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"

namespace wolff::server {

// Refuses requests that another site's page makes through a member's browser.
class SiteGuard {
 public:
  // `names` are the server's own host names; `public_url` may be empty.
  SiteGuard(std::vector<std::string> names, const std::string& public_url, bool secure);

  // Stops DNS rebinding, in which a foreign name is made to resolve to this server.
  absl::Status CheckHost(const std::string& host_header) const;

  // Takes the Host, Origin and Sec-Fetch-Site headers. Programs send neither of the last two.
  absl::Status CheckOrigin(const std::string& host_header, const std::string& origin,
                           const std::string& fetch_site) const;

 private:
  std::vector<std::string> names_;
  std::string public_origin_;
  bool secure_;
};

}  // namespace wolff::server
