// The input is read both as an edge list and as a field table.

#include <cstdint>

#include "server/spec/table_upload.h"
#include "tests/fuzz/checks.h"

namespace wolff::server {
namespace {

absl::StatusOr<UploadedTable> Upload(const v1::UploadTableRequest& request) {
  TableUpload upload;
  const absl::Status status = upload.Add(request);
  return status.ok() ? upload.Finish() : status;
}

// A table that is accepted keeps its id when it is sent again as numbers.
void CheckUpload(const v1::UploadTableRequest& text) {
  const absl::StatusOr<UploadedTable> uploaded = Upload(text);
  if (!uploaded.ok()) return CheckRefusal(uploaded.status());
  v1::UploadTableRequest numbers;
  *numbers.mutable_table() = uploaded->table;
  const absl::StatusOr<UploadedTable> again = Upload(numbers);
  Require(again.ok() && again->response.id() == uploaded->response.id(), "the same id");
}

}  // namespace
}  // namespace wolff::server

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  wolff::v1::UploadTableRequest request;
  request.set_text(data, size);
  if (size % 3 < 2) request.set_index_base(size % 3);
  for (const auto kind : {wolff::v1::Table::EDGES, wolff::v1::Table::SITE_FIELDS}) {
    request.mutable_table()->set_kind(kind);
    wolff::server::CheckUpload(request);
  }
  return 0;
}
