#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/auth/caller.h"

namespace wolff::server {

// Who may make a call. Administrators may make all, and a worker's credential none.
enum class Access { kMembers, kJobOwner, kAdministrators };

// Nothing for a call that has no rule, which nobody may make.
std::optional<Access> AccessRule(std::string_view method);

// All that can be decided without knowing the job.
absl::Status CheckRole(const Caller& caller, std::string_view method);
absl::Status CheckJobOwner(const Caller& caller, const std::string& owner);

}  // namespace wolff::server
