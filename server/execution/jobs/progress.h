#pragma once

// How a spec's stops apply to runs and chains, and how runs add up to a job.

#include <cstdint>

#include "storage/chains.h"
#include "storage/jobs.h"
#include "storage/runs.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// The most samples that the spec lets a chain take.
int64_t SampleLimit(const v1::JobSpec& spec);
// The samples at which a new run's chains first stop.
int64_t FirstGoal(const v1::JobSpec& spec);
int64_t ChainGoal(const storage::RunRow& run, const storage::ChainRow& chain);
// Infinite if there is no budget.
double CpuSecondsLeft(const v1::JobSpec& spec, const storage::RunRow& run,
                      const storage::ChainRow& chain);

// Put a run into its job's totals, take it out again, and take all runs out.
void CountRun(const v1::JobSpec& spec, const storage::RunRow& run, storage::JobRow& job);
void UncountRun(const v1::JobSpec& spec, const storage::RunRow& run, storage::JobRow& job);
void ClearRunTotals(storage::JobRow& job);

// The share of the job's work that is done, from 0 to 1.
double FractionDone(const storage::JobRow& job);

// Gives a job whose runs have all finished its final state.
void SettleJob(storage::JobRow& job);

}  // namespace wolff::server
