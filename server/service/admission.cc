#include "server/service/admission.h"

#include "absl/strings/str_cat.h"
#include "common/byte_size.h"
#include "common/status_macros.h"
#include "storage/users.h"

namespace wolff::server {

absl::Status CheckStorageLimit(const Backend& backend, storage::Connection& connection,
                               const std::string& owner) {
  WOLFF_ASSIGN_OR_RETURN(const storage::Usage usage, storage::LoadUsage(connection, owner));
  if (usage.stored_bytes < backend.limits.storage_bytes) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      owner, " stores ", FormatBytes(usage.stored_bytes), ", and the storage limit is ",
      FormatBytes(backend.limits.storage_bytes), " for each user; delete jobs to make room"));
}

absl::Status CheckQueueLimit(const Backend& backend, storage::Connection& connection,
                             const std::string& owner, int64_t more) {
  WOLFF_ASSIGN_OR_RETURN(const int64_t runs, storage::CountUnfinishedRuns(connection, owner));
  if (runs + more <= backend.limits.queued_runs) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      owner, " would have ", runs + more, " queued runs, and the limit is ",
      backend.limits.queued_runs, " for each user; submit fewer, or wait for or cancel some jobs"));
}

}  // namespace wolff::server
