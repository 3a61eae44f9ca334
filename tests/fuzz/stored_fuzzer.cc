// The input is read as each kind of stored blob. It is given a right checksum first, which the
// fuzzer could not find for itself.

#include <cstdint>
#include <cstring>

#include "server/execution/slice/chain_record_format.h"
#include "storage/codec.h"
#include "tests/fuzz/require.h"

namespace wolff {
namespace {

using Columns = std::vector<std::vector<double>>;

bool Accepted(const absl::Status& status) {
  Require(status.ok() || absl::IsDataLoss(status), status.ToString());
  return status.ok();
}

void CheckRoundTrip(const Columns& columns) {
  const std::string chunk = storage::EncodeChunk(columns);
  Columns again;
  Require(storage::DecodeChunk(chunk, {}, again).ok() && again.size() == columns.size(),
          "a chunk keeps its columns");
  for (size_t i = 0; i < columns.size(); ++i) {
    Require(
        again[i].size() == columns[i].size() &&
            std::memcmp(again[i].data(), columns[i].data(), again[i].size() * sizeof(double)) == 0,
        "a column keeps its bits");
  }
}

void CheckDecoders(std::string_view bytes) {
  const std::string sealed = storage::Seal(bytes);
  Accepted(storage::Unseal(bytes).status());
  Accepted(storage::Unpack({sealed}).status());
  if (Columns columns; Accepted(storage::DecodeChunk(sealed, {}, columns))) CheckRoundTrip(columns);

  // A summary that is accepted can be added to.
  absl::StatusOr<server::ChainRecord> record = server::UnpackChainRecord(storage::Pack(bytes));
  if (!Accepted(record.status()) || record->summary.columns().empty()) return;
  record->summary.Append(Columns(record->summary.columns().size(), std::vector<double>(70, 1.5)));
  Require(
      server::UnpackChainRecord(server::PackChainRecord(record->progress, record->summary)).ok(),
      "a record that was added to can be read");
}

}  // namespace
}  // namespace wolff

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  wolff::CheckDecoders({reinterpret_cast<const char*>(data), size});
  if (size >= sizeof(double)) {
    std::vector<double> column(size / sizeof(double));
    std::memcpy(column.data(), data, column.size() * sizeof(double));
    wolff::CheckRoundTrip({column});
  }
  return 0;
}
