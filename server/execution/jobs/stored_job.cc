#include "server/execution/jobs/stored_job.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/status_macros.h"
#include "server/base/text.h"

namespace wolff::server {

absl::StatusOr<int64_t> ParseJobId(const std::string& text) {
  int64_t id = 0;
  if (absl::SimpleAtoi(text, &id) && id > 0) return id;
  return absl::NotFoundError(absl::StrCat("there is no job ", JsonString(Abbreviate(text, 60)),
                                          "; jobs have numbers, which `wolff list` shows"));
}

absl::StatusOr<v1::JobSpec> LoadJobSpec(storage::Connection& connection, int64_t id) {
  const absl::StatusOr<std::string> bytes = storage::LoadSpec(connection, id);
  if (!bytes.ok() && !absl::IsDataLoss(bytes.status())) return bytes.status();
  v1::JobSpec spec;
  if (bytes.ok() && spec.ParseFromString(*bytes)) return spec;
  return absl::DataLossError(absl::StrCat("the stored spec of job ", id, " is damaged"));
}

absl::Status SaveJobSpec(storage::Connection& connection, int64_t id, const v1::JobSpec& spec) {
  return storage::SaveSpec(connection, id, spec.SerializeAsString(), spec.name(),
                           {spec.tags().begin(), spec.tags().end()});
}

absl::StatusOr<StoredJob> LoadStoredJob(storage::Connection& connection, int64_t id) {
  StoredJob job;
  WOLFF_ASSIGN_OR_RETURN(job.row, storage::LoadJob(connection, id));
  WOLFF_ASSIGN_OR_RETURN(job.spec, LoadJobSpec(connection, id));
  return job;
}

int64_t NowMicros() { return absl::ToUnixMicros(absl::Now()); }

}  // namespace wolff::server
