#pragma once

#include <atomic>
#include <memory>
#include <string>

namespace wolff::server {

// The numbers are stored.
enum class Role { kWorker = 0, kMember = 1, kAdministrator = 2 };

// Who makes a call. A copy may be kept, as by a web session: it still notices a revocation.
struct Caller {
  std::string name;
  Role role = Role::kWorker;
  // Null for the owner of the server's socket, who cannot be revoked.
  std::shared_ptr<const std::atomic<bool>> revocation;

  bool revoked() const { return revocation != nullptr && revocation->load(); }
};

}  // namespace wolff::server
