// Before compression: a RecordHeader, the bins of the cluster-size histogram, the mix of updates
// and the reports on traps if there are any, and the summary. The format tells which there are.
#include "server/execution/slice/chain_record_format.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/ascii.h"
#include "common/status_macros.h"

namespace wolff::server {
namespace {

// The format is 1 plus these.
constexpr int64_t kWithMix = 1;
constexpr int64_t kWithReports = 2;

// Little-endian, as storage/codec.cc asserts.
struct RecordHeader {
  int64_t format;
  int64_t thermalized;
  int64_t thermalization;
  int64_t clusters_per_sample;
  int64_t samples;
  int64_t flipped_sites;
  uint64_t bins;
};

// The schedule's text follows it.
struct MixHeader {
  int64_t rounds_per_sample;
  double clusters;
  double sweeps;
  double samples_per_cluster_turn;
  double step;
  uint64_t schedule_bytes;
};

}  // namespace

storage::Parts PackChainRecord(const ChainProgress& progress, const SeriesSummary& summary) {
  const std::vector<int64_t>& histogram = progress.cluster_size_histogram;
  const RecordHeader header = {
      1 + (progress.mix ? kWithMix : 0) + (progress.traps.empty() ? 0 : kWithReports),
      progress.thermalized,
      progress.thermalization,
      progress.clusters_per_sample,
      progress.samples,
      progress.flipped_sites,
      histogram.size()};
  std::string bytes(reinterpret_cast<const char*>(&header), sizeof header);
  for (const int64_t& count : histogram) {
    bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
  }
  if (const auto& mix = progress.mix) {
    const MixHeader numbers = {mix->rounds_per_sample,        mix->clusters, mix->sweeps,
                               mix->samples_per_cluster_turn, mix->step,     mix->schedule.size()};
    bytes.append(reinterpret_cast<const char*>(&numbers), sizeof numbers).append(mix->schedule);
  }
  if (TrapReports reports = progress.traps; !reports.empty()) {
    internal::Archive archive(&bytes);
    reports.Transfer(archive);
  }
  return storage::Pack(bytes + summary.Serialize());
}

absl::StatusOr<ChainRecord> UnpackChainRecord(const storage::Parts& parts) {
  if (parts.empty()) return ChainRecord();
  WOLFF_ASSIGN_OR_RETURN(const std::string bytes, storage::Unpack(parts));
  std::string_view rest = bytes;
  const auto take = [&](auto& value) {
    if (rest.size() < sizeof value) return false;
    std::memcpy(&value, rest.data(), sizeof value);
    rest.remove_prefix(sizeof value);
    return true;
  };
  const absl::Status malformed = absl::DataLossError("the stored summary is malformed");

  RecordHeader header = {};
  if (!take(header) || header.bins > 64) return malformed;
  if (header.format < 1 || header.format > 1 + kWithMix + kWithReports) return malformed;
  ChainRecord record = {.progress = {.thermalized = header.thermalized != 0,
                                     .thermalization = header.thermalization,
                                     .clusters_per_sample = header.clusters_per_sample,
                                     .samples = header.samples,
                                     .flipped_sites = header.flipped_sites}};
  record.progress.cluster_size_histogram.resize(header.bins);
  for (int64_t& count : record.progress.cluster_size_histogram) {
    if (!take(count)) return malformed;
  }
  if (((header.format - 1) & kWithMix) != 0) {
    MixHeader mix = {};
    if (!take(mix) || mix.schedule_bytes > rest.size()) return malformed;
    const std::string schedule(rest.substr(0, mix.schedule_bytes));
    if (!std::ranges::all_of(schedule, absl::ascii_isprint)) return malformed;
    rest.remove_prefix(schedule.size());
    record.progress.mix = {schedule,   mix.rounds_per_sample,        mix.clusters,
                           mix.sweeps, mix.samples_per_cluster_turn, mix.step};
  }
  if (((header.format - 1) & kWithReports) != 0) {
    internal::Archive archive(rest);
    record.progress.traps.Transfer(archive);
    if (!archive.sound()) return malformed;
    rest = archive.TakeRest();
  }
  WOLFF_ASSIGN_OR_RETURN(record.summary, SeriesSummary::Parse(rest));
  return record;
}

}  // namespace wolff::server
