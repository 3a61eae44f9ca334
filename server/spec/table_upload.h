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

// What the parts of an upload hold, as far as that shows without reading them.
struct UploadSize {
  int64_t text_bytes = 0;
  int64_t lines = 0;
  int64_t words = 0;
  int64_t sites = 0;
  int64_t values = 0;
  bool edges = false;
  // Where the last part ended.
  bool in_row = false;
  bool in_word = false;

  void Add(const v1::UploadTableRequest& part);
  int64_t bytes() const { return text_bytes + 4 * sites + 8 * values; }
  // The most that a TableUpload takes at any one time.
  int64_t MemoryBytes() const;
};

// One UploadTable call: Add each part, stopping at the first error, then Finish once.
class TableUpload {
 public:
  // Spares the copies that growing would make.
  void Reserve(const UploadSize& size);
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
