#include "server/auth/user_directory.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/status_macros.h"
#include "server/auth/token.h"
#include "server/base/text.h"

namespace wolff::server {
namespace {

constexpr size_t kMaxUserNameLength = 64;

absl::Status CheckUserName(const std::string& name) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-' || c == '@';
  };
  if (!name.empty() && name.size() <= kMaxUserNameLength && name[0] != '-' &&
      std::all_of(name.begin(), name.end(), allowed)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "name: must be 1 to ", kMaxUserNameLength, " letters, digits, '.', '_', '-' or '@', not led",
      " by '-', but is ", JsonString(Abbreviate(name, 80))));
}

absl::StatusOr<storage::UserRow> FindUser(storage::Connection& connection,
                                          const std::string& name) {
  WOLFF_ASSIGN_OR_RETURN(const auto users, storage::LoadUsers(connection));
  for (const storage::UserRow& user : users) {
    if (user.name == name) return user;
  }
  return absl::NotFoundError("name: there is no user " + JsonString(Abbreviate(name, 80)));
}

}  // namespace

absl::StatusOr<std::unique_ptr<UserDirectory>> UserDirectory::Load(storage::Database& database) {
  WOLFF_ASSIGN_OR_RETURN(const auto users, database.Fetch(&storage::LoadUsers));
  std::unique_ptr<UserDirectory> directory(new UserDirectory(database));
  for (const storage::UserRow& user : users) directory->Remember(user);
  return directory;
}

absl::StatusOr<Caller> UserDirectory::Authenticate(std::string_view token) const {
  if (token.empty()) {
    return absl::UnauthenticatedError(
        "this server needs a token: ask its administrator for one, then use `wolff login`");
  }
  const std::string hash = HashToken(token);
  absl::ReaderMutexLock lock(&mutex_);
  const auto found = credentials_.find(hash);
  if (found == credentials_.end()) {
    return absl::UnauthenticatedError(
        "the token is not known to this server: check it, or ask the administrator for a new one");
  }
  Caller caller = {found->second.name, found->second.role, found->second.revoked};
  if (caller.revoked()) return RevokedError();
  return caller;
}

absl::StatusOr<std::string> UserDirectory::Add(const std::string& name, Role role) {
  WOLFF_RETURN_IF_ERROR(CheckUserName(name));
  std::string token = "wolff_" + NewSecret();
  storage::UserRow user = {.name = name,
                           .role = static_cast<int>(role),
                           .token_hash = HashToken(token),
                           .create_time = absl::ToUnixMicros(absl::Now())};
  const auto add = [&](storage::Connection& connection) {
    const absl::StatusOr<storage::UserRow> old = FindUser(connection, name);
    if (!old.ok() && !absl::IsNotFound(old.status())) return old.status();
    if (old.ok() && !old->revoked) {
      return absl::AlreadyExistsError(
          "name: the user " + name +
          " exists; for a new token, revoke the user and add them again");
    }
    if (old.ok()) user.create_time = old->create_time;
    return storage::SaveUser(connection, user);
  };
  WOLFF_RETURN_IF_ERROR(database_.Write(add, [&] { Remember(user); }));
  return token;
}

absl::Status UserDirectory::Revoke(const std::string& name) {
  storage::UserRow user;
  const auto revoke = [&](storage::Connection& connection) {
    WOLFF_ASSIGN_OR_RETURN(user, FindUser(connection, name));
    user.revoked = true;
    return storage::SaveUser(connection, user);
  };
  return database_.Write(revoke, [&] { Remember(user); });
}

void UserDirectory::Remember(const storage::UserRow& user) {
  absl::MutexLock lock(&mutex_);
  const Credential fresh = {user.name, static_cast<Role>(user.role),
                            std::make_shared<std::atomic<bool>>()};
  *credentials_.try_emplace(user.token_hash, fresh).first->second.revoked = user.revoked;
}

}  // namespace wolff::server
