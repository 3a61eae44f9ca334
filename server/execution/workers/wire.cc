#include "server/execution/workers/wire.h"

#include <memory>

namespace wolff::server {

v1::SliceLease LeaseToMessage(const Lease& lease) {
  const SliceTask& task = lease.task;
  v1::SliceLease message;
  message.set_id(lease.id);
  message.set_job(task.key.job);
  message.set_run(task.key.run);
  message.set_chain(task.key.chain);
  if (!task.continues) *message.mutable_spec() = *task.spec;
  message.set_first_sample(task.first_sample);
  message.set_goal(task.goal);
  message.set_seconds(task.seconds);
  message.set_cpu_seconds(task.cpu_seconds);
  return message;
}

Lease LeaseFromMessage(const v1::SliceLease& message) {
  return {.id = message.id(),
          .task = {.key = {message.job(), message.run(), message.chain()},
                   .spec = std::make_shared<v1::JobSpec>(message.spec()),
                   .continues = !message.has_spec(),
                   .first_sample = message.first_sample(),
                   .goal = message.goal(),
                   .seconds = message.seconds(),
                   .cpu_seconds = message.cpu_seconds()},
          .signals = std::make_shared<LeaseSignals>()};
}

}  // namespace wolff::server
