#pragma once

#include <string>
#include <string_view>

#include "server/export/export.h"
#include "server/export/export_table.h"

namespace wolff::server {

// Gathers a file's bytes into parts of the size that a FileSink takes.
class FileBuffer {
 public:
  explicit FileBuffer(FileSink sink) : sink_(sink) {}

  void Append(std::string_view text) { bytes_ += text; }
  // The shortest text that reads back as the same number, or `undefined` if it is not finite.
  void AppendNumber(double value, std::string_view undefined);

  // Sends the full parts; call it often.
  absl::Status Drain() { return Send(kPartBytes); }
  // Sends everything.
  absl::Status Finish() { return Send(1); }

 private:
  static constexpr size_t kPartBytes = size_t{1} << 19;

  absl::Status Send(size_t least);

  FileSink sink_;
  std::string bytes_;
};

absl::Status WriteCsv(const ExportTask& task, FileBuffer& file);
absl::Status WriteJson(const ExportTask& task, FileBuffer& file);
absl::Status WriteHdf5(const ExportTask& task, const std::string& scratch_directory,
                       FileBuffer& file);

}  // namespace wolff::server
