#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/auth/authenticator.h"
#include "storage/database.h"
#include "storage/users.h"

namespace wolff::server {

// The users who have tokens. Only a token's hash is kept. Thread-safe.
class UserDirectory : public Authenticator {
 public:
  static absl::StatusOr<std::unique_ptr<UserDirectory>> Load(storage::Database& database);

  absl::StatusOr<Caller> Authenticate(std::string_view token) const override;

  // Adds a user, or restores a revoked one, and returns the new token.
  absl::StatusOr<std::string> Add(const std::string& name, Role role);
  // Every Caller that was made from the user's token sees it at once.
  absl::Status Revoke(const std::string& name);

 private:
  struct Credential {
    std::string name;
    Role role;
    std::shared_ptr<std::atomic<bool>> revoked;
  };

  explicit UserDirectory(storage::Database& database) : database_(database) {}

  void Remember(const storage::UserRow& user);

  storage::Database& database_;
  mutable absl::Mutex mutex_;
  // By the token's hash.
  std::map<std::string, Credential> credentials_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace wolff::server
