#include "server/service/listing.h"

#include <algorithm>
#include <limits>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "engine/base/errors.h"
#include "engine/models/names.h"

namespace wolff::server {
namespace {

constexpr int kMaxPageSize = 1000;
// Leaves room under gRPC's 4 MiB for a job with the largest spec.
constexpr size_t kMaxPageBytes = 2'500'000;

}  // namespace

absl::StatusOr<Page> Page::Open(int requested_size, int default_size, const std::string& token) {
  if (requested_size < 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("page_size: must not be negative, but is ", requested_size));
  }
  storage::RunKey start = {.job = std::numeric_limits<int64_t>::max()};
  const std::vector<absl::string_view> parts = absl::StrSplit(token, absl::MaxSplits('.', 1));
  if (!token.empty() && (parts.size() != 2 || !absl::SimpleAtoi(parts[0], &start.job) ||
                         !absl::SimpleAtoi(parts[1], &start.run) || start.run < 0)) {
    return absl::InvalidArgumentError(
        "page_token: must be the next_page_token of an earlier answer");
  }
  return Page(start, requested_size == 0 ? default_size : std::min(requested_size, kMaxPageSize));
}

std::string Page::NextToken(storage::RunKey next) { return absl::StrCat(next.job, ".", next.run); }

bool Page::Admit(size_t bytes) {
  if (full() || (items_ > 0 && bytes_ + bytes > kMaxPageBytes)) return false;
  ++items_;
  bytes_ += bytes;
  return true;
}

absl::StatusOr<storage::JobFilter> MakeJobFilter(const std::string& owner, const std::string& model,
                                                 const std::string& tag) {
  storage::JobFilter filter = {.owner = owner, .tag = tag};
  const std::string name = absl::AsciiStrToLower(model);
  if (name.empty()) return filter;
  if (const std::vector<std::string> known = ModelNames(); std::ranges::count(known, name) == 0) {
    return BadValue("model", UnknownChoice(name, known));
  }
  filter.models = {name};
  if (name == "vector") filter.models = {"vector", "xy", "heisenberg"};
  return filter;
}

}  // namespace wolff::server
