#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "wolff/v1/input.pb.h"

namespace wolff::server {

struct UploadedTable {
  // Checked, with sites from 0. Store it under `response.id()`.
  v1::Table table;
  v1::UploadTableResponse response;
};

// One UploadTable call: Add each part, stopping at the first error, then Finish once.
class TableUpload {
 public:
  absl::Status Add(const v1::UploadTableRequest& part);
  absl::StatusOr<UploadedTable> Finish();

 private:
  absl::StatusOr<v1::Table> TakeCanonicalTable();

  v1::Table table_;
  std::string text_;
  std::optional<int> index_base_;
  int64_t bytes_ = 0;
};

}  // namespace wolff::server
