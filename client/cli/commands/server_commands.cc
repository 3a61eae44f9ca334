// Commands about the server and its users.

#include <fcntl.h>
#include <google/protobuf/empty.pb.h>

#include <filesystem>

#include "client/cli/base/files.h"
#include "client/cli/base/terminal.h"
#include "client/cli/base/text.h"
#include "client/cli/commands/commands.h"
#include "client/cli/commands/session.h"
#include "client/cli/connection/login_file.h"
#include "client/cli/connection/private_server.h"
#include "client/cli/views/server_view.h"
#include "common/byte_size.h"
#include "common/process.h"

namespace wolff::cli {
namespace {

using google::protobuf::Empty;

void LogIn(Session& session) {
  const Arguments& arguments = session.arguments();
  Login login = {.server = arguments.operands.empty()
                               ? arguments.Text("server", EnvironmentVariable("WOLFF_SERVER"))
                               : arguments.operands[0],
                 .token = EnvironmentVariable("WOLFF_TOKEN"),
                 .ca_cert = GivenCaCert(arguments)};
  if (login.server.empty()) Refuse("say which server: wolff login HOST[:PORT]");
  Target target = ParseAddress(login.server, login.ca_cert);
  if (target.kind != Target::Kind::kTcp) {
    Refuse("a server on a socket needs no login; 'wolff logout' returns to the private server");
  }
  if (login.token.empty()) login.token = Prompt("Token for " + target.place + ": ", Echo::kOff);
  if (login.token.empty()) Refuse("no token: type it, pipe it in, or set WOLFF_TOKEN");
  target.token = login.token;

  const auto server = Client(target).Call<v1::ServerInfo>("GetServerInfo", Empty());
  WriteLogin(login);
  if (const std::string other = EnvironmentVariable("WOLFF_SERVER");
      !other.empty() && other != login.server) {
    Warn("WOLFF_SERVER is set to " + other + ", and overrides the login until you unset it");
  }
  session.Show(server.caller(), [&] {
    return PrintableLines(absl::StrCat("Logged in to ", target.place, " as ",
                                       server.caller().name(), ". The token is in ", LoginPath(),
                                       ".\n"));
  });
}

void LogOut(Session& session) {
  const bool was_logged_in = RemoveLogin();
  session.Show(Empty(), [&] {
    return was_logged_in ? "Logged out. Commands now go to your private server.\n"
                         : "You were not logged in.\n";
  });
}

void Stop(Session& session) {
  if (session.arguments().Text("server", "private") != "private") {
    Refuse("--server: only the private server can be stopped this way; send another one SIGTERM");
  }
  const bool was_running = StopPrivateServer(DataDirectory(session.arguments()));
  session.Show(Empty(), [&] {
    return was_running
               ? "Stopped the private server. Its jobs go on when a command starts it again.\n"
               : "The private server was not running.\n";
  });
}

void OpenBrowser(const std::string& url) {
  std::string browser = EnvironmentVariable("BROWSER");
  const bool has_screen =
      !EnvironmentVariable("DISPLAY").empty() || !EnvironmentVariable("WAYLAND_DISPLAY").empty();
  if (browser.empty() && has_screen) browser = "xdg-open";
  const Descriptor nowhere = OpenFile("/dev/null", O_RDWR);
  const bool is_web_address = url.starts_with("http://") || url.starts_with("https://");
  if (browser.empty() || !is_web_address ||
      !Spawn({browser, url}, {nowhere.get(), nowhere.get(), nowhere.get()}, Attachment::kDetached)
           .ok()) {
    Note("Open that link in a browser. It logs you in, and works once.");
  }
}

void Web(Session& session) {
  const std::string view = session.arguments().operands.empty() ? "" : "&job=" + session.Job().id();
  auto link = session.client().Call<v1::WebLink>("CreateWebLink", Empty());
  link.set_url(link.url() + view);
  session.Show(link, [&] { return Printable(link.url()) + "\n"; });
  if (!session.wants_json() && !session.arguments().Has("no-browser")) OpenBrowser(link.url());
}

void Workers(Session& session) {
  const auto workers = session.client().Call<v1::ListWorkersResponse>("ListWorkers", Empty());
  session.Show(workers, [&] { return WorkerTable(workers); });
}

void AddUser(Session& session) {
  const std::string role = session.arguments().OneOf({"admin", "worker"});
  v1::AddUserRequest request;
  request.set_name(session.arguments().operands[0]);
  request.set_administrator(role == "admin");
  request.set_worker(role == "worker");
  const auto added = session.client().Call<v1::AddUserResponse>("AddUser", request);
  session.Show(added, [&] {
    Note("Added " + added.user().name() + ". This token is shown only once" +
         (request.worker() ? ":" : "; 'wolff login HOST' asks for it:"));
    return Printable(added.token()) + "\n";
  });
}

void ListUsers(Session& session) {
  const auto users = session.client().Call<v1::ListUsersResponse>("ListUsers", Empty());
  session.Show(users, [&] { return UserTable(users); });
}

void RevokeUser(Session& session) {
  v1::RevokeUserRequest request;
  request.set_name(session.arguments().operands[0]);
  const auto user = session.client().Call<v1::User>("RevokeUser", request);
  session.Show(user, [&] { return "Revoked the token of " + Printable(user.name()) + ".\n"; });
}

void Backup(Session& session) {
  const std::string& given = session.arguments().operands[0];
  const bool same_machine = session.client().target().kind != Target::Kind::kTcp;
  v1::BackupRequest request;
  request.set_path(same_machine && !given.empty() ? std::filesystem::absolute(given).string()
                                                  : given);
  const auto backup = session.client().Call<v1::BackupResponse>("Backup", request);
  session.Show(backup, [&] {
    return absl::StrCat("Wrote ", FormatBytes(backup.bytes()), " to ", Printable(request.path()),
                        same_machine ? ".\n" : " on the server.\n");
  });
}

}  // namespace

CommandGroup ServerCommands() {
  return {
      "Share a server",
      {{"web",
        "[JOB]",
        "Open the server's web page, or a job's",
        "It prints a link that logs you in, and works once.",
        {{"Flags", {{"no-browser", "", "Only print the link"}}}},
        {"wolff web", "wolff web last"},
        Web},
       {"login",
        "[SERVER]",
        "Use the group's server from now on",
        "It asks for your token, checks it, and keeps it in a file that only you can read. "
        "The token may also come from a pipe or from WOLFF_TOKEN.",
        {},
        {"wolff login wolff.example.org --ca-cert cert.pem", "wolff login localhost < token.txt"},
        LogIn},
       {"logout",
        "",
        "Forget the login, and use your private server",
        "",
        {},
        {"wolff logout"},
        LogOut},
       {"stop",
        "",
        "Stop your private server",
        "It commits its work first. The next command starts it again, and its jobs go on.",
        {},
        {"wolff stop"},
        Stop},
       {"workers",
        "",
        "List remote workers and Slurm allocations",
        "",
        {},
        {"wolff workers"},
        Workers},
       {"admin user add",
        "NAME",
        "Add a user and print their token",
        "A revoked user gets a new token.",
        {{"Flags",
          {{"admin", "", "They may manage users and anyone's jobs", 0, false, {"administrator"}},
           {"worker", "", "Make the credential of a worker, which can only compute"}}}},
        {"wolff admin user add alice", "wolff admin user add spare-desktop --worker"},
        AddUser},
       {"admin user list",
        "",
        "List users and what they have used",
        "",
        {},
        {"wolff admin user list"},
        ListUsers},
       {"admin user revoke",
        "NAME",
        "Make a user's token useless at once",
        "Their jobs stay.",
        {},
        {"wolff admin user revoke alice"},
        RevokeUser},
       {"admin backup",
        "FILE",
        "Copy the database while the server runs",
        "The server writes the file, on its own machine. 'wolffd --restore' brings it back.",
        {},
        {"wolff admin backup /var/backups/wolff/monday.db"},
        Backup}}};
}

}  // namespace wolff::cli
