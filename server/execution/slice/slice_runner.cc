#include "server/execution/slice/slice_runner.h"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <new>

#include "common/status_macros.h"
#include "server/execution/slice/chain_record_format.h"
#include "server/spec/sweep.h"

namespace wolff::server {
namespace {

double ThreadCpuSeconds() {
  timespec now = {};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

// A megabyte stays in the cache; but very short columns would compress badly.
int64_t ChunkSamples(const RunDescription& plan) {
  const int64_t columns = plan.series.columns.size();
  const int64_t most = std::max<int64_t>(1, storage::kMaxChunkValues / columns);
  return std::min(most, std::max<int64_t>(256, (1 << 17) / columns));
}

absl::Status DamagedState(const absl::Status& cause) {
  return absl::DataLossError("its checkpoint is damaged (" + std::string(cause.message()) +
                             "); `wolff resume` computes it again from its seed");
}

}  // namespace

SliceResult SliceRunner::Run(SliceTask task, const Interrupt& interrupt) {
  const double cpu_start = ThreadCpuSeconds();
  SliceResult result;
  absl::Status status;
  try {
    if (!task.continues) status = Load(task, interrupt);
    if (absl::IsDataLoss(status)) status = DamagedState(status);
    if (status.ok()) status = Compute(task, interrupt, cpu_start + task.cpu_seconds, result);
  } catch (const std::bad_alloc&) {
    status = absl::ResourceExhaustedError("the machine ran out of memory");
  }
  if (!status.ok()) {
    simulation_.reset();
    result = {.status = status};
  }
  result.instruction_set = InstructionSet();
  result.cpu_seconds = ThreadCpuSeconds() - cpu_start;
  return result;
}

absl::Status SliceRunner::Load(SliceTask& task, const Interrupt& interrupt) {
  simulation_.reset();
  const RunConfig config =
      MakeRunConfig(*task.spec, RunPointAt(*task.spec, task.key.run), task.key.chain, *task.tables);
  WOLFF_ASSIGN_OR_RETURN(ChainRecord record, UnpackChainRecord(task.summary));
  summary_ = std::move(record.summary);
  if (task.checkpoint.empty()) {
    WOLFF_ASSIGN_OR_RETURN(simulation_, Simulation::Create(config, interrupt));
  } else {
    WOLFF_ASSIGN_OR_RETURN(const std::string checkpoint, storage::Unpack(task.checkpoint));
    task.checkpoint.clear();
    WOLFF_ASSIGN_OR_RETURN(simulation_, Simulation::Restore(config, checkpoint, interrupt));
  }
  return absl::OkStatus();
}

absl::Status SliceRunner::Compute(const SliceTask& task, const Interrupt& interrupt,
                                  double cpu_deadline, SliceResult& result) {
  if (simulation_ == nullptr) return absl::AbortedError("there is no slice to continue");
  if (simulation_->progress().samples != task.first_sample ||
      summary_.samples() != task.first_sample) {
    return DamagedState(absl::DataLossError("it does not fit the stored series"));
  }
  const auto start = std::chrono::steady_clock::now();
  const double cpu_left = cpu_deadline - ThreadCpuSeconds();
  const auto should_yield = [&] {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    // The CPU clock costs a system call, and cannot run ahead of the other.
    return elapsed.count() >= task.seconds ||
           (elapsed.count() >= cpu_left && ThreadCpuSeconds() >= cpu_deadline) ||
           (interrupt.should_yield && interrupt.should_yield());
  };
  const Interrupt limited = {should_yield, interrupt.should_abort};

  std::vector<std::vector<double>> columns;
  do {
    for (std::vector<double>& column : columns) column.clear();
    const int64_t wanted =
        std::min(task.goal - summary_.samples(), ChunkSamples(simulation_->plan()));
    WOLFF_RETURN_IF_ERROR(simulation_->Advance(wanted, limited, columns));
    if (columns.empty() || columns.front().empty()) break;
    summary_.Append(columns);
    result.chunks.push_back(storage::EncodeChunk(columns));
  } while (summary_.samples() < task.goal &&
           storage::TotalBytes(result.chunks) < kSliceSeriesBytes && !should_yield());

  result.summary = PackChainRecord(simulation_->progress(), summary_);
  result.checkpoint = storage::Pack(simulation_->Checkpoint());
  return absl::OkStatus();
}

int64_t SliceMemoryBytes(const RunDescription& plan) {
  constexpr int64_t kSummaryColumnBytes = 3'000;
  const int64_t column_bytes = kSummaryColumnBytes + ChunkSamples(plan) * sizeof(double);
  // A checkpoint, a summary and a chunk each exist in more than one form for a moment.
  return plan.memory_bytes + 2 * plan.checkpoint_bytes + kSliceSeriesBytes +
         3 * column_bytes * plan.series.columns.size();
}

}  // namespace wolff::server
