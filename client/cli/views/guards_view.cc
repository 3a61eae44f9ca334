#include "client/cli/views/guards_view.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "client/cli/base/text.h"

namespace wolff::cli {
namespace {

std::string WhatStartsDid(const std::string& outcome) {
  if (outcome == "agreed") return "agreed";
  if (outcome == "joined") return "differed, and one state overgrew the others";
  return outcome == "tempered" ? "differed, and tempering joins them" : "differed";
}

std::string DescribeLadder(const v1::Tempering& ladder) {
  if (ladder.swap_rates().empty() || ladder.temperatures().empty()) return "on one rung";
  const auto [least, most] = std::ranges::minmax(ladder.swap_rates());
  return absl::StrCat("on ", Plural(ladder.temperatures_size(), "rung"),
                      " up to T=", FormatRounded(*ladder.temperatures().rbegin(), 3),
                      ", with swap rates from ", FormatRounded(least, 2), " to ",
                      FormatRounded(most, 2), " and ", Plural(ladder.round_trips(), "round trip"));
}

std::string DescribeEnsemble(const v1::RunResult& run) {
  if (run.has_tempering()) return "tempered " + DescribeLadder(run.tempering());
  if (!run.has_multicanonical()) return "";
  return absl::StrCat("a multicanonical walk of ", Plural(run.multicanonical().sweeps(), "sweep"),
                      " and ", Plural(run.multicanonical().round_trips(), "round trip"));
}

}  // namespace

std::vector<std::string> DescribeGuards(const v1::RunResult& run) {
  std::vector<std::string> lines;
  if (const v1::StartCheck& check = run.start_check(); run.has_start_check()) {
    lines.push_back(absl::StrCat(
        "checked ", Plural(check.starts(), "start"), ", which ", WhatStartsDid(check.outcome()),
        check.chains() < run.chains() ? " in " + Plural(check.chains(), "chain") : ""));
  }
  if (std::string line = DescribeEnsemble(run); !line.empty()) lines.push_back(std::move(line));
  return lines;
}

std::string SummariseGuards(const RunResults& runs) {
  std::map<std::string, std::vector<int>> by_outcome;
  const v1::RunResult* slowest = nullptr;
  const auto trips = [](const v1::RunResult& run) {
    return run.tempering().round_trips() + run.multicanonical().round_trips();
  };
  for (const v1::RunResult& run : runs) {
    if (run.has_start_check()) {
      by_outcome[run.start_check().outcome()].push_back(run.point().index());
    } else if ((run.has_tempering() || run.has_multicanonical()) &&
               (slowest == nullptr || trips(run) < trips(*slowest))) {
      slowest = &run;
    }
  }
  std::string text;
  for (const auto& [outcome, indices] : by_outcome) {
    const std::string where =
        std::ssize(indices) == runs.size()
            ? "every run"
            : (indices.size() == 1 ? "run " : "runs ") + Shorten(FormatRanges(indices), 40);
    absl::StrAppend(&text, "checked unlike starts in ", where, ", which ", WhatStartsDid(outcome),
                    "\n");
  }
  return slowest == nullptr ? text : text + DescribeEnsemble(*slowest) + "\n";
}

}  // namespace wolff::cli
