#include "client/cli/connection/login_file.h"

#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "client/cli/base/failure.h"
#include "client/cli/base/files.h"
#include "client/cli/base/terminal.h"
#include "proto/json.h"

namespace wolff::cli {
namespace {

constexpr int kLoginVersion = 1;

std::string ConfigFolder() { return XdgFolder("XDG_CONFIG_HOME", ".config"); }

}  // namespace

std::string LoginPath() { return ConfigFolder() + "/login.json"; }

std::optional<Login> ReadLogin() {
  const std::string path = LoginPath();
  struct stat status = {};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  if ((status.st_mode & (S_IRWXG | S_IRWXO)) != 0) {
    Warn("others may read your token; run: chmod 600 " + path);
  }
  google::protobuf::Struct object;
  const bool is_json =
      google::protobuf::util::JsonStringToMessage(ReadFile(path, 4 << 20), &object).ok();
  auto& fields = *object.mutable_fields();
  if (fields["version"].number_value() > kLoginVersion) {
    Fail(ExitCode::kFailed, path, " is from a newer wolff; upgrade, or run 'wolff login' again");
  }
  Login login = {fields["server"].string_value(), fields["token"].string_value(),
                 fields["ca_cert"].string_value()};
  if (!is_json || login.server.empty()) {
    Fail(ExitCode::kFailed, path, " is damaged; run 'wolff login' again, or 'wolff logout'");
  }
  return login;
}

void WriteLogin(const Login& login) {
  MakePrivateFolder(ConfigFolder());
  WriteFile(LoginPath(),
            absl::StrCat("{\n  \"version\": ", kLoginVersion, ",\n  \"server\": ",
                         JsonString(login.server), ",\n  \"token\": ", JsonString(login.token),
                         ",\n  \"ca_cert\": ", JsonString(login.ca_cert), "\n}\n"),
            0600);
  // A link is written through, and its target keeps the mode that it had.
  chmod(LoginPath().c_str(), 0600);
}

bool RemoveLogin() {
  const std::string path = LoginPath();
  if (unlink(path.c_str()) == 0) return true;
  if (errno != ENOENT) Fail(ExitCode::kFailed, "cannot remove ", path, ": ", std::strerror(errno));
  return false;
}

}  // namespace wolff::cli
