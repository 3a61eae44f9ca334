#include "server/analysis/job_settings.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace wolff::server {

std::string SizeText(const v1::RunPoint& point) { return absl::StrJoin(point.size(), "x"); }

absl::Status CheckIndex(const char* field, int64_t index, int64_t count) {
  if (index >= 0 && index < count) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(field, ": must be from 0 to ", count - 1, " for this job, but is ", index));
}

}  // namespace wolff::server
