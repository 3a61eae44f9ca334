// A run has two texts, since a sweep's runs often differ in a setting and seldom in their hundreds
// of columns. One is the encoded run with only its first column; the other has a column on each
// line.
#include "server/execution/jobs/run_choices.h"

#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "common/status_macros.h"
#include "server/spec/sweep.h"
#include "storage/choices.h"

namespace wolff::server {
namespace {

RunConfig ConfigOfRun(const v1::JobSpec& spec, const JobTables& tables, int run) {
  return MakeRunConfig(spec, RunPointAt(spec, run), 0, tables);
}

class TextNumbers {
 public:
  int NumberOf(std::string text) {
    return numbers_.try_emplace(std::move(text), numbers_.size() + 1).first->second;
  }

  std::vector<std::string> TakeTexts() {
    std::vector<std::string> texts(numbers_.size());
    while (!numbers_.empty()) {
      auto entry = numbers_.extract(numbers_.begin());
      texts[entry.mapped() - 1] = std::move(entry.key());
    }
    return texts;
  }

 private:
  std::map<std::string, int> numbers_;
};

absl::StatusOr<ResolvedRun> ReadChoices(storage::Connection& connection,
                                        const storage::RunRow& run) {
  WOLFF_ASSIGN_OR_RETURN(const std::string settings,
                         storage::LoadChoice(connection, run.key.job, run.choices.settings));
  WOLFF_ASSIGN_OR_RETURN(const std::string columns,
                         storage::LoadChoice(connection, run.key.job, run.choices.columns));
  WOLFF_ASSIGN_OR_RETURN(ResolvedRun resolved, DecodeResolvedRun(settings));
  resolved.columns = absl::StrSplit(columns, '\n');
  return resolved;
}

absl::Status WithoutChoices(storage::RunKey run, absl::string_view problem) {
  // Not DATA_LOSS, after which `wolff resume` would erase a sound series.
  return absl::FailedPreconditionError(absl::StrCat("the choices of run ", run.run, " ", problem,
                                                    "; `wolff spec ", run.job,
                                                    "` prints a job file that computes it again"));
}

}  // namespace

absl::StatusOr<JobChoices> ResolveJob(const v1::JobSpec& spec, const JobTables& tables,
                                      absl::FunctionRef<absl::Status()> before_run) {
  JobChoices choices = {.runs = std::vector<storage::ChoiceNumbers>(RunCount(spec))};
  TextNumbers numbers;
  ResolvedRun last;
  storage::ChoiceNumbers last_numbers;
  for (int run = 0; run < std::ssize(choices.runs); ++run) {
    WOLFF_RETURN_IF_ERROR(before_run());
    absl::StatusOr<ResolvedRun> resolved = Resolve(ConfigOfRun(spec, tables, run));
    if (!resolved.ok()) continue;
    if (*resolved != last) {
      if (resolved->columns != last.columns) {
        last_numbers.columns = numbers.NumberOf(absl::StrJoin(resolved->columns, "\n"));
      }
      last = *std::move(resolved);
      std::vector<std::string> columns = std::exchange(last.columns, {last.columns.front()});
      last_numbers.settings = numbers.NumberOf(EncodeResolvedRun(last));
      last.columns = std::move(columns);
    }
    choices.runs[run] = last_numbers;
  }
  choices.texts = numbers.TakeTexts();
  return choices;
}

absl::StatusOr<ResolvedRun> LoadResolvedRun(storage::Connection& connection,
                                            const v1::JobSpec& spec, const JobTables& tables,
                                            const storage::RunRow& run) {
  if (run.choices.empty()) {
    absl::StatusOr<ResolvedRun> resolved = Resolve(ConfigOfRun(spec, tables, run.key.run));
    // Format 1's rules never change. So a job whose table was damaged when its database was
    // upgraded goes on once the table is uploaded again.
    if (!resolved.ok() || spec.format() == 1) return resolved;
    return WithoutChoices(run.key, "could not be made when it was submitted");
  }
  absl::StatusOr<ResolvedRun> resolved = ReadChoices(connection, run);
  if (!absl::IsDataLoss(resolved.status())) return resolved;
  return WithoutChoices(run.key, absl::StrCat("are damaged (", resolved.status().message(), ")"));
}

absl::StatusOr<RunDescription> DescribeStoredRun(const v1::JobSpec& spec, const JobTables& tables,
                                                 int run, const ResolvedRun& resolved) {
  return DescribeRun(ConfigOfRun(spec, tables, run), resolved);
}

}  // namespace wolff::server
