#include "server/spec/start_key.h"

#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "server/spec/errors.h"
#include "server/spec/text.h"

namespace wolff::server {

bool IsStoredRun(std::string_view start) { return LowerCase(start).starts_with("job:"); }

bool IsStartPath(std::string_view start) {
  return !IsStoredRun(start) && start.find_first_of("./\\") != start.npos;
}

absl::StatusOr<StoredRun> ReadStoredRun(const std::string& start) {
  const std::vector<std::string> parts = absl::StrSplit(start, ':');
  StoredRun stored = {parts.size() > 1 ? std::string(Trimmed(parts[1])) : ""};
  if (IsDigits(stored.job) && parts.size() <= 4 &&
      (parts.size() < 3 || absl::SimpleAtoi(parts[2], &stored.run)) &&
      (parts.size() < 4 || absl::SimpleAtoi(parts[3], &stored.chain))) {
    return stored;
  }
  return BadInput("start: ", InQuotes(start), " names no stored run; write job:ID, job:ID:RUN or ",
                  "job:ID:RUN:CHAIN, with numbers");
}

}  // namespace wolff::server
