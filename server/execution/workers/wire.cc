#include "server/execution/workers/wire.h"

#include <memory>

#include "common/status_macros.h"

namespace wolff::server {
namespace {

using v1::Fragment;

Blobs BlobsOfState(UnitState state) {
  Blobs blobs;
  for (int place = 0; place < std::ssize(state.summaries); ++place) {
    blobs[{Fragment::SUMMARY, place}] = std::move(state.summaries[place]);
  }
  blobs[{Fragment::CHECKPOINT}] = std::move(state.checkpoint);
  return blobs;
}

UnitState StateFromBlobs(Blobs& blobs, int chains) {
  UnitState state = {.checkpoint = std::move(blobs[{Fragment::CHECKPOINT}])};
  for (int place = 0; place < chains; ++place) {
    state.summaries.push_back(std::move(blobs[{Fragment::SUMMARY, place}]));
  }
  return state;
}

bool StartsRun(const SliceTask& task, int place) {
  return place == 0 || task.chains[place].run != task.chains[place - 1].run;
}

}  // namespace

v1::SliceLease LeaseToMessage(const Lease& lease) {
  const SliceTask& task = lease.task;
  v1::SliceLease message;
  message.set_id(lease.id);
  message.set_job(task.key.job);
  for (const SliceTask::Chain& chain : task.chains) {
    v1::SliceLease::Chain& sent = *message.add_chains();
    sent.set_run(chain.run);
    sent.set_chain(chain.chain);
    sent.set_first_sample(chain.first_sample);
    sent.set_goal(chain.goal);
  }
  if (!task.continues) *message.mutable_spec() = *task.spec;
  message.set_seconds(task.seconds);
  message.set_cpu_seconds(task.cpu_seconds);
  return message;
}

Lease LeaseFromMessage(const v1::SliceLease& message) {
  SliceTask task = {.spec = std::make_shared<v1::JobSpec>(message.spec()),
                    .continues = !message.has_spec(),
                    .seconds = message.seconds(),
                    .cpu_seconds = message.cpu_seconds()};
  for (const v1::SliceLease::Chain& chain : message.chains()) {
    if (task.chains.empty()) task.key = {message.job(), chain.run(), chain.chain()};
    task.chains.push_back({.run = chain.run(),
                           .chain = chain.chain(),
                           .first_sample = chain.first_sample(),
                           .goal = chain.goal()});
  }
  return {message.id(), std::move(task), std::make_shared<LeaseSignals>()};
}

Blobs TakeBlobs(SliceTask& task) {
  Blobs blobs = BlobsOfState(std::move(task.state));
  for (int place = 0; place < std::ssize(task.chains); ++place) {
    if (!StartsRun(task, place)) continue;
    blobs[{Fragment::RESOLVED_RUN, place}] = {EncodeResolvedRun(*task.chains[place].resolved)};
  }
  return blobs;
}

Blobs TakeBlobs(SliceResult& result) {
  Blobs blobs = BlobsOfState(std::move(result.state));
  for (int place = 0; place < std::ssize(result.chunks); ++place) {
    blobs[{Fragment::CHUNK, place}] = std::move(result.chunks[place]);
  }
  return blobs;
}

absl::Status PutBlobs(Blobs blobs, SliceTask& task) {
  task.state = StateFromBlobs(blobs, task.chains.size());
  std::shared_ptr<const ResolvedRun> resolved;
  for (int place = 0; place < std::ssize(task.chains); ++place) {
    if (StartsRun(task, place)) {
      const std::vector<std::string>& texts = blobs[{Fragment::RESOLVED_RUN, place}];
      WOLFF_ASSIGN_OR_RETURN(ResolvedRun run, DecodeResolvedRun(texts.empty() ? "" : texts[0]));
      resolved = std::make_shared<const ResolvedRun>(std::move(run));
    }
    task.chains[place].resolved = resolved;
  }
  return absl::OkStatus();
}

void PutBlobs(Blobs blobs, SliceResult& result) {
  // Every chain has a summary. The commit refuses a result with too few.
  int chains = 0;
  for (; blobs.contains({Fragment::SUMMARY, chains}); ++chains) {
    result.chunks.push_back(std::move(blobs[{Fragment::CHUNK, chains}]));
  }
  result.state = StateFromBlobs(blobs, chains);
}

}  // namespace wolff::server
