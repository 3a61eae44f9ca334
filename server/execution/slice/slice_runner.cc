#include "server/execution/slice/slice_runner.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <new>

#include "common/status_macros.h"
#include "server/execution/slice/chain_record_format.h"
#include "server/spec/sweep.h"

namespace wolff::server {
namespace {

// A unit's chunks of a megabyte in all stay in the cache; but very short columns would compress
// badly.
int64_t ChunkSamples(const RunDescription& run, int64_t chains) {
  const int64_t columns = run.series.columns.size();
  const int64_t most = std::max<int64_t>(1, storage::kMaxChunkValues / columns);
  return std::min(most, std::max<int64_t>(256, (1 << 17) / columns / chains));
}

absl::Status DamagedState(const absl::Status& cause) {
  return absl::DataLossError("its checkpoint is damaged (" + std::string(cause.message()) +
                             "); `wolff resume` computes it again from its seed");
}

// The time that this thread has spent since the clock was made.
class SliceClock {
 public:
  double wall_seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  double cpu_seconds() const { return ThreadCpuSeconds() - cpu_start_; }
  // The CPU clock costs a system call, and cannot run ahead of the other.
  bool HasSpent(double cpu) const { return wall_seconds() >= cpu && cpu_seconds() >= cpu; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double cpu_start_ = ThreadCpuSeconds();
};

}  // namespace

SliceResult SliceRunner::Run(SliceTask task, const Interrupt& interrupt) {
  const SliceClock clock;
  // A slice can commit only between steps. If building the lattice or one cluster takes it so far
  // past its budget, it is given up.
  const double overrun = task.cpu_seconds + std::max(0.1, task.cpu_seconds / 2);
  const auto unwanted = [&] { return interrupt.should_abort && interrupt.should_abort(); };
  const Interrupt budgeted = {[&] {
                                return clock.HasSpent(task.cpu_seconds) ||
                                       (interrupt.should_yield && interrupt.should_yield());
                              },
                              [&] { return unwanted() || clock.HasSpent(overrun); }};
  SliceResult result;
  // Helpers would spend some of a CPU budget on waiting.
  if (idle_threads_ != nullptr && std::isinf(task.cpu_seconds)) crew_.emplace(*idle_threads_);
  absl::Status status;
  try {
    if (!task.continues) status = Load(task, budgeted);
    if (absl::IsDataLoss(status)) status = DamagedState(status);
    if (status.ok()) status = Compute(task, budgeted, result);
  } catch (const std::bad_alloc&) {
    status = absl::ResourceExhaustedError("the machine ran out of memory");
  }
  if (absl::IsAborted(status) && !unwanted() && clock.HasSpent(overrun)) {
    status = absl::DeadlineExceededError("the CPU budget is spent");
  }
  if (!status.ok()) {
    ensemble_.reset();
    result = {.status = status};
  }
  result.instruction_set = InstructionSet();
  result.cpu_seconds = clock.cpu_seconds() + (crew_ ? crew_->Dismiss() : 0);
  crew_.reset();
  return result;
}

absl::Status SliceRunner::Load(SliceTask& task, const Interrupt& interrupt) {
  ensemble_.reset();
  summaries_.clear();
  kept_ = KeptSeries::Of(*task.spec);
  for (const storage::Parts& summary : task.state.summaries) {
    WOLFF_ASSIGN_OR_RETURN(ChainRecord record, UnpackChainRecord(summary));
    summaries_.push_back(std::move(record.summary));
  }
  if (task.state.checkpoint.empty()) {
    WOLFF_ASSIGN_OR_RETURN(ensemble_, Ensemble::Create(MembersOf(task), interrupt));
  } else {
    WOLFF_ASSIGN_OR_RETURN(const std::string checkpoint, storage::Unpack(task.state.checkpoint));
    task.state = {};
    WOLFF_ASSIGN_OR_RETURN(ensemble_, Ensemble::Restore(MembersOf(task), checkpoint, interrupt));
  }
  return absl::OkStatus();
}

bool SliceRunner::StandsAtStartOf(const SliceTask& task) const {
  if (!std::ranges::equal(summaries_, task.chains, {}, &SeriesSummary::samples,
                          &SliceTask::Chain::first_sample)) {
    return false;
  }
  for (int i = 0; i < ensemble_->size(); ++i) {
    if (ensemble_->samples(i) != task.chains[i].first_sample) return false;
  }
  return true;
}

absl::StatusOr<bool> SliceRunner::TakeChunks(const SliceTask& task, const Interrupt& interrupt,
                                             std::vector<Ensemble::Columns>& columns,
                                             std::vector<SeriesWriter>& writers) {
  const int chains = ensemble_->size();
  std::vector<int64_t> goals(chains);
  Ensemble::Request request = {.goals = goals, .executor = crew_ ? &*crew_ : nullptr};
  for (int i = 0; i < chains; ++i) {
    goals[i] = task.chains[i].goal;
    request.most_samples = std::min(request.most_samples, ChunkSamples(ensemble_->plan(i), chains));
  }
  WOLFF_RETURN_IF_ERROR(ensemble_->Advance(request, interrupt, columns));
  bool short_of_goal = false;
  for (int i = 0; i < chains; ++i) {
    if (!columns[i].front().empty()) {
      writers[i].Add(summaries_[i].samples(), columns[i]);
      summaries_[i].Append(columns[i]);
      for (std::vector<double>& column : columns[i]) column.clear();
    }
    short_of_goal |= summaries_[i].samples() < task.chains[i].goal;
  }
  return short_of_goal;
}

absl::Status SliceRunner::Compute(const SliceTask& task, const Interrupt& interrupt,
                                  SliceResult& result) {
  if (!ensemble_) return absl::AbortedError("there is no slice to continue");
  if (!StandsAtStartOf(task)) {
    return DamagedState(absl::DataLossError("it does not fit the stored series"));
  }
  const SliceClock clock;
  const auto should_yield = [&] {
    return clock.wall_seconds() >= task.seconds || interrupt.should_yield();
  };
  const Interrupt limited = {should_yield, interrupt.should_abort};

  const int chains = ensemble_->size();
  result.chunks.resize(chains);
  std::vector<SeriesWriter> writers;
  writers.reserve(chains);
  for (int i = 0; i < chains; ++i) {
    writers.emplace_back(kept_, ChunkSamples(ensemble_->plan(i), chains), result.chunks[i]);
  }
  std::vector<Ensemble::Columns> columns;
  bool short_of_goal = false;
  do {
    WOLFF_ASSIGN_OR_RETURN(short_of_goal, TakeChunks(task, limited, columns, writers));
  } while (short_of_goal && result.bytes() < kSliceSeriesBytes && !should_yield());

  for (int i = 0; i < chains; ++i) {
    writers[i].Flush();
    result.samples.push_back(summaries_[i].samples() - task.chains[i].first_sample);
    result.state.summaries.push_back(PackChainRecord(ensemble_->progress(i), summaries_[i]));
  }
  result.state.checkpoint = storage::Pack(ensemble_->Checkpoint());
  return absl::OkStatus();
}

std::vector<Ensemble::Member> MembersOf(const SliceTask& task) {
  std::vector<Ensemble::Member> members;
  members.reserve(task.chains.size());
  for (const SliceTask::Chain& chain : task.chains) {
    members.push_back(
        {MakeRunConfig(*task.spec, RunPointAt(*task.spec, chain.run), chain.chain, *task.tables),
         *chain.resolved});
  }
  return members;
}

int64_t SliceMemoryBytes(const RunDescription& run, int64_t chains) {
  constexpr int64_t kSummaryColumnBytes = 3'000;
  const int64_t column_bytes = kSummaryColumnBytes + ChunkSamples(run, chains) * sizeof(double);
  // A checkpoint, a summary and a chunk each exist in more than one form for a moment.
  return kSliceSeriesBytes + run.shared_memory_bytes + 2 * run.shared_checkpoint_bytes +
         chains * (run.memory_bytes + 2 * run.checkpoint_bytes +
                   3 * column_bytes * std::ssize(run.series.columns));
}

}  // namespace wolff::server
