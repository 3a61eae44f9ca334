#pragma once

#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "server/analysis/source.h"
#include "wolff/v1/results.pb.h"

namespace wolff::server {

// Takes the next part of a file, of at most 1 MiB. An error ends the export.
using FileSink = absl::FunctionRef<absl::Status(std::string_view)>;

// Writes a job's series or estimates in bounded memory. A bad request fails before the first
// part. An HDF5 file is built in `scratch_directory`, where it leaves nothing behind.
absl::Status Export(ResultSource& source, const v1::ExportRequest& request,
                    const std::string& scratch_directory, FileSink sink);

}  // namespace wolff::server
