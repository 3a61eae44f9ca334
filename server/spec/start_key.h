#pragma once

// The key `start` takes a word, a file, an uploaded table's id, or a stored run.

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace wolff::server {

// A path has a dot or a slash, which no word has.
bool IsStartPath(std::string_view start);
bool IsStoredRun(std::string_view start);

struct StoredRun {
  std::string job;
  int run = 0;
  int chain = 0;
};
// Reads job:ID, job:ID:RUN or job:ID:RUN:CHAIN.
absl::StatusOr<StoredRun> ReadStoredRun(const std::string& start);

}  // namespace wolff::server
