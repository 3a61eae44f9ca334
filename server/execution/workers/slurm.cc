#include "server/execution/workers/slurm.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "common/process.h"
#include "common/status_macros.h"

namespace wolff::server {
namespace {

constexpr absl::Duration kCommandTimeout = absl::Minutes(2);
// Long enough for a server to restart; short enough not to waste the cluster if it never does.
constexpr int kGiveUpSeconds = 600;

std::string ShellWord(const std::string& text) {
  return absl::StrCat("'", absl::StrReplaceAll(text, {{"'", R"('\'')"}}), "'");
}

// Defaults from the environment that would hide our jobs, or change what a submission is.
std::vector<std::string> WithoutMisleadingVariables(std::vector<std::string> command) {
  std::vector<std::string> prefix = {"env"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string name(*entry, std::strcspn(*entry, "="));
    if (name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_") || name == "SBATCH_WAIT" ||
        name == "SBATCH_ARRAY_INX") {
      prefix.insert(prefix.end(), {"-u", name});
    }
  }
  if (prefix.size() > 1) command.insert(command.begin(), prefix.begin(), prefix.end());
  return command;
}

// A failure carries what the command wrote to standard error.
absl::StatusOr<std::string> OutputOf(const std::vector<std::string>& command,
                                     const std::string& input, const absl::Notification& stop) {
  const absl::Time deadline = absl::Now() + kCommandTimeout;
  const auto give_up = [&] { return stop.HasBeenNotified() || absl::Now() > deadline; };
  WOLFF_ASSIGN_OR_RETURN(ProgramOutcome outcome,
                         RunProgram(WithoutMisleadingVariables(command), input, give_up));
  if (outcome.exit_code == 0) return std::move(outcome.output);
  std::string errors = outcome.errors.substr(0, 2000);
  absl::StripAsciiWhitespace(&errors);
  return absl::UnavailableError(errors.empty() ? command[0] + " failed without a message" : errors);
}

}  // namespace

bool SlurmJob::ended() const {
  constexpr std::array kEnds = {"BOOT_FAIL", "CANCELLED",     "COMPLETED", "DEADLINE", "FAILED",
                                "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"};
  return std::ranges::any_of(kEnds, [&](const char* end) { return state == end; });
}

bool SlurmJob::held() const {
  return state == "REQUEUE_HOLD" || state == "SPECIAL_EXIT" || state == "RESV_DEL_HOLD" ||
         (state == "PENDING" && absl::StrContains(absl::AsciiStrToLower(place), "held")) ||
         place == "(JobHoldMaxRequeue)";
}

std::string ChosenCluster(const std::vector<std::string>& sbatch_options) {
  std::string cluster;
  for (const char* variable : {"SLURM_CLUSTERS", "SBATCH_CLUSTERS"}) {
    if (const char* value = std::getenv(variable)) cluster = value;
  }
  for (size_t i = 0; i < sbatch_options.size(); ++i) {
    const std::string& word = sbatch_options[i];
    const std::string flag = word.substr(0, word.starts_with("--") ? word.find('=') : 2);
    if (flag != "-M" && flag != "--clusters" && flag != "--cluster") continue;
    if (word != flag) {
      cluster = word.substr(flag == "-M" ? 2 : flag.size() + 1);
    } else if (i + 1 < sbatch_options.size()) {
      cluster = sbatch_options[++i];
    }
  }
  return cluster;
}

std::vector<std::string> Slurm::Command(const char* program) const {
  const std::string cluster = ChosenCluster(options_.sbatch_options);
  if (cluster.empty()) return {program};
  return {program, "--clusters=" + cluster};
}

Slurm::Slurm(SlurmOptions options, SlurmContact contact, const absl::Notification& stop)
    : options_(std::move(options)), contact_(std::move(contact)), stop_(stop) {}

absl::StatusOr<std::string> Slurm::Submit(const std::string& token,
                                          const std::string& comment) const {
  // The defaults need no shared file system; the administrator's options override them.
  std::vector<std::string> command = {"sbatch", "--nodes=1", "--ntasks=1", "--chdir=/",
                                      "--output=/dev/null"};
  const auto add = [&](const char* flag, const std::string& value) {
    if (!value.empty()) command.push_back(absl::StrCat("--", flag, "=", value));
  };
  add("cpus-per-task", absl::StrCat(options_.cpus));
  add("partition", options_.partition);
  add("account", options_.account);
  add("time", options_.time_limit);
  if (options_.memory_bytes > 0)
    add("mem", absl::StrCat(((options_.memory_bytes - 1) >> 20) + 1, "M"));
  command.insert(command.end(), options_.sbatch_options.begin(), options_.sbatch_options.end());
  add("job-name", contact_.job_name);
  add("comment", comment);
  command.emplace_back("--parsable");

  // The script goes by standard input, and Slurm shows it only to its owner.
  const std::string script =
      absl::StrCat("#!/bin/sh\nunset WOLFF_CA_CERT\nexport WOLFF_TOKEN=", ShellWord(token),
                   "\nexport WOLFF_CA_PEM=", ShellWord(contact_.trusted_certificates), "\nexec ",
                   ShellWord(options_.program), " worker --server ", ShellWord(contact_.server),
                   " --give-up ", kGiveUpSeconds, "\n");
  WOLFF_ASSIGN_OR_RETURN(const std::string output, OutputOf(command, script, stop_));
  // A site's wrapper may print before it, and a federation adds ";CLUSTER".
  const std::vector<std::string> lines = absl::StrSplit(output, '\n', absl::SkipWhitespace());
  std::string id = lines.empty() ? "" : lines.back().substr(0, lines.back().find(';'));
  if (!id.empty() && std::ranges::all_of(id, absl::ascii_isdigit)) return id;
  return absl::UnavailableError("sbatch printed no job id: " + output.substr(0, 200));
}

absl::StatusOr<std::vector<SlurmJob>> Slurm::List() const {
  std::vector<std::string> command = Command("squeue");
  command.insert(command.end(), {"--me", "--all", "--states=all", "--noheader",
                                 "--name=" + contact_.job_name, "--format=%i|%T|%k|%R"});
  WOLFF_ASSIGN_OR_RETURN(const std::string output, OutputOf(command, "", stop_));
  std::vector<SlurmJob> jobs;
  for (const absl::string_view line : absl::StrSplit(output, '\n')) {
    const std::vector<std::string> cells = absl::StrSplit(line, absl::MaxSplits('|', 3));
    if (cells.size() == 4) jobs.push_back({cells[0], cells[1], cells[2], cells[3]});
  }
  return jobs;
}

absl::Status Slurm::Cancel(const std::vector<std::string>& ids) const {
  std::vector<std::string> command = Command("scancel");
  command.emplace_back("--quiet");
  command.insert(command.end(), ids.begin(), ids.end());
  return OutputOf(command, "", stop_).status();
}

}  // namespace wolff::server
