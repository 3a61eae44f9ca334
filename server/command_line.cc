#include "server/command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "absl/strings/str_replace.h"
#include "common/status_macros.h"
#include "server/base/version.h"

namespace wolff::server {
namespace {

constexpr char kExamples[] = R"(Each setting is also a key of the configuration file, with _ for -.

Examples:
  wolffd --data-dir /var/lib/wolff --listen 127.0.0.1:7600 --threads 2
  wolffd --config /etc/wolff/wolffd.toml
  wolffd worker --help
  wolffd --data-dir /var/lib/wolff --make-certificate wolff.example.org
  wolffd --data-dir /var/lib/wolff --restore /backups/wolff.db)";

CLI::Option* AddFlag(CLI::App& app, const Setting& setting) {
  const std::string name = "--" + absl::StrReplaceAll(setting.key, {{"_", "-"}});
  CLI::Option* option = setting.value_name == nullptr
                            ? app.add_flag(name)
                            : app.add_option(name)->type_name(setting.value_name);
  return option->description(setting.help)->take_last()->group("Settings");
}

}  // namespace

absl::StatusOr<CommandLine> ParseCommandLine(int argc, const char* const* argv) {
  CLI::App app("The wolff server: it queues, runs and stores Monte Carlo jobs.", "wolffd");
  app.footer(kExamples);
  app.set_version_flag("--version", "wolffd " + ProgramVersion());
  CLI::Option* file = app.add_option("--config")
                          ->description("Read settings from a TOML file; flags override it")
                          ->type_name("FILE");
  CLI::Option* hosts = app.add_option("--make-certificate")
                           ->description("Write DIR/tls/cert.pem and key.pem for these, and exit")
                           ->type_name("HOST")
                           ->expected(1, -1)
                           ->allow_extra_args();
  CLI::Option* backup = app.add_option("--restore")
                            ->description("Fill an empty data directory from a backup, and exit")
                            ->type_name("FILE")
                            ->excludes(hosts);
  std::vector<std::pair<const Setting*, const CLI::Option*>> flags;
  for (const Setting& setting : Settings()) flags.emplace_back(&setting, AddFlag(app, setting));

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return CommandLine{.text_to_print = app.help()};
  } catch (const CLI::CallForVersion&) {
    return CommandLine{.text_to_print = app.version() + "\n"};
  } catch (const CLI::ParseError& error) {
    return absl::InvalidArgumentError(std::string(error.what()) + "; see wolffd --help");
  }

  CommandLine command = {.config = DefaultConfig(), .certificate_hosts = hosts->results()};
  if (*backup) command.backup_to_restore = backup->results().back();
  if (*file) WOLFF_RETURN_IF_ERROR(ApplyConfigFile(file->results().back(), command.config));
  for (const auto& [setting, flag] : flags) {
    if (*flag)
      WOLFF_RETURN_IF_ERROR(ApplySetting(*setting, flag->results().back(), command.config));
  }
  return command;
}

}  // namespace wolff::server
