#pragma once

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"
#include "storage/jobs.h"
#include "storage/runs.h"

namespace wolff::server {

// The room on a page of a listing.
class Page {
 public:
  // `token` is empty, or from NextToken.
  static absl::StatusOr<Page> Open(int requested_size, int default_size, const std::string& token);
  static std::string NextToken(storage::RunKey next);

  // Where the page starts. For the first page, that is run 0 of the newest job possible.
  storage::RunKey start() const { return start_; }
  int size() const { return size_; }

  bool full() const { return items_ == size_; }
  // Whether an item of this size still fits in a message. The first always does.
  bool Admit(size_t bytes);

 private:
  Page(storage::RunKey start, int size) : start_(start), size_(size) {}

  storage::RunKey start_;
  int size_;
  int items_ = 0;
  size_t bytes_ = 0;
};

// Finds jobs by the names that users know: in any case, and with "vector" for every O(n) model.
// INVALID_ARGUMENT for an unknown model.
absl::StatusOr<storage::JobFilter> MakeJobFilter(const std::string& owner, const std::string& model,
                                                 const std::string& tag);

}  // namespace wolff::server
