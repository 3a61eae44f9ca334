#include "server/execution/workers/slurm.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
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

// A failure carries what the command wrote to standard error.
absl::StatusOr<std::string> OutputOf(const std::vector<std::string>& command,
                                     const std::string& input, const absl::Notification& stop) {
  const absl::Time deadline = absl::Now() + kCommandTimeout;
  const auto give_up = [&] { return stop.HasBeenNotified() || absl::Now() > deadline; };
  WOLFF_ASSIGN_OR_RETURN(ProgramOutcome outcome, RunProgram(command, input, give_up));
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
  WOLFF_ASSIGN_OR_RETURN(const std::string output,
                         OutputOf({"squeue", "--me", "--all", "--states=all", "--noheader",
                                   "--name=" + contact_.job_name, "--format=%i|%T|%k|%R"},
                                  "", stop_));
  std::vector<SlurmJob> jobs;
  for (const absl::string_view line : absl::StrSplit(output, '\n')) {
    const std::vector<std::string> cells = absl::StrSplit(line, absl::MaxSplits('|', 3));
    if (cells.size() == 4) jobs.push_back({cells[0], cells[1], cells[2], cells[3]});
  }
  return jobs;
}

absl::Status Slurm::Cancel(const std::vector<std::string>& ids) const {
  std::vector<std::string> command = {"scancel", "--quiet"};
  command.insert(command.end(), ids.begin(), ids.end());
  return OutputOf(command, "", stop_).status();
}

}  // namespace wolff::server
