#include "server/service/memory_loans.h"

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/byte_size.h"
#include "common/status_macros.h"
#include "server/execution/scheduler/scheduler.h"

namespace wolff::server {

absl::StatusOr<std::shared_ptr<void>> BorrowMemory(Scheduler& scheduler, const CallContext* call,
                                                   int64_t bytes, const std::string& purpose) {
  // Not worth ending a slice for.
  constexpr int64_t kUncountedBytes = 16 << 20;
  constexpr absl::Duration kLongestWait = absl::Minutes(10);
  if (bytes <= kUncountedBytes) return nullptr;
  const auto check = [&] { return call == nullptr ? absl::OkStatus() : call->Check(); };
  const absl::Time deadline = absl::Now() + kLongestWait;
  std::shared_ptr<void> loan =
      scheduler.BorrowMemory(bytes, [&] { return !check().ok() || absl::Now() > deadline; });
  if (loan != nullptr) return loan;
  WOLFF_RETURN_IF_ERROR(check());
  const int64_t total = scheduler.local_memory_bytes();
  return absl::ResourceExhaustedError(absl::StrCat(
      purpose, " takes ", FormatBytes(bytes), " of memory, ",
      bytes > total
          ? "and this server has " + FormatBytes(total) + "; its administrator can raise `memory`"
          : "which the server does not have free; try again when it is less busy"));
}

}  // namespace wolff::server
