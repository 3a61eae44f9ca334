#include "engine/run/reports.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace wolff {
namespace {

using internal::Archive;

void TransferFlag(bool& flag, Archive& archive) {
  int64_t number = flag ? 1 : 0;
  archive.Counts(1, number);
  flag = number != 0;
}

void TransferReport(StartReport& report, Archive& archive) {
  constexpr size_t kMostEndings = 64;
  archive.Values(report.outcome, report.starts, report.tempered_seconds, report.round_trips);
  TransferFlag(report.first_order, archive);
  archive.Require(report.outcome >= StartReport::Outcome::kAgreed &&
                  report.outcome <= StartReport::Outcome::kMetastable);
  if (!archive.Length(report.endings, kMostEndings)) return;
  for (StartReport::Ending& ending : report.endings) {
    archive.List(ending.start);
    archive.Require(std::ranges::all_of(ending.start, absl::ascii_isprint));
    archive.Values(ending.energy, ending.magnetization, ending.abs_magnetization);
  }
}

void TransferReport(LadderReport& report, Archive& archive) {
  archive.List(report.temperatures);
  archive.List(report.swap_rates);
  archive.Require(report.swap_rates.size() + 1 == report.temperatures.size());
  archive.Values(report.turns, report.round_trips, report.turns_per_sample, report.sweeps_per_turn);
  TransferFlag(report.mixed, archive);
}

void TransferReport(WalkReport& report, Archive& archive) {
  archive.Values(report.sweeps, report.round_trips, report.bin_width);
  TransferFlag(report.mixed, archive);
  for (auto* column : {&report.energies, &report.log_density, &report.errors}) {
    archive.List(*column);
    archive.Require(column->size() == report.energies.size());
  }
}

template <class Report>
void TransferIfPresent(std::optional<Report>& report, Archive& archive) {
  bool present = report.has_value();
  TransferFlag(present, archive);
  if (!present) return;
  TransferReport(report ? *report : report.emplace(), archive);
}

}  // namespace

void TrapReports::Transfer(Archive& archive) {
  TransferIfPresent(start, archive);
  TransferIfPresent(ladder, archive);
  TransferIfPresent(walk, archive);
}

}  // namespace wolff
