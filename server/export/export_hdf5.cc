// /estimates is a table with a row for each run. /runs/N has the run's provenance as attributes,
// and /runs/N/chain_K/COLUMN are its series.

#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "proto/json.h"
#include "server/export/export_formats.h"
#include "server/export/hdf5_file.h"

namespace wolff::server {
namespace {

// In a chunk of each of a chain's columns together. It bounds the memory of their caches.
constexpr int64_t kChunkValues = 1 << 18;
constexpr int kChunkRows = 256;
// An export leaves this much of the disk to the database.
constexpr uint64_t kSpareDiskBytes = uint64_t{512} << 20;

using Stream = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

absl::Status ScratchFileError() {
  return absl::ResourceExhaustedError(
      absl::StrCat("the server's scratch file for HDF5 failed: ", std::strerror(errno)));
}

class Hdf5Export {
 public:
  Hdf5Export(const ExportTask& task, const ExportedNames& names, Hdf5File& file, int descriptor)
      : task_(task), rows_(task.job, names), file_(file), descriptor_(descriptor) {}

  absl::Status Write() {
    file_.SetAttributes(file_.root(), {{"format_version", kExportVersion},
                                       {"job_id", task_.job.id()},
                                       {"job", ToJson(task_.job, JsonLayout::kOneLine)}});
    const Hdf5Id runs = file_.CreateGroup(file_.root(), "runs");
    Hdf5List estimates =
        file_.CreateTable(file_.root(), "estimates", rows_.Estimates(v1::RunResult()), kChunkRows);
    WOLFF_RETURN_IF_ERROR(task_.ForEachRun([&](const v1::RunResult& run) {
      file_.Append(estimates, rows_.Estimates(run));
      return WriteRun(run, file_.CreateGroup(runs, absl::StrCat(run.point().index())));
    }));
    file_.Close(estimates);
    return file_.status();
  }

 private:
  absl::Status WriteRun(const v1::RunResult& run, const Hdf5Id& group) {
    file_.SetAttributes(group, rows_.Provenance(run));
    std::vector<Row> correlations;
    for (const v1::Estimate& estimate : run.correlation_function()) {
      correlations.push_back({{"distance", std::ssize(correlations)},
                              {"mean", FieldOf(estimate, "mean")},
                              {"error", FieldOf(estimate, "error")}});
    }
    WriteTable(group, "correlation_function", correlations);
    std::vector<Row> bins;
    for (const v1::ClusterSizeBin& bin : run.cluster_size_histogram()) {
      bins.push_back(
          {{"min_size", bin.min_size()}, {"max_size", bin.max_size()}, {"count", bin.count()}});
    }
    WriteTable(group, "cluster_size_histogram", bins);
    const v1::DensityOfStates& density = run.multicanonical().density_of_states();
    std::vector<Row> levels(density.energies_size());
    for (int i = 0; i < density.energies_size(); ++i) {
      levels[i] = {{"energy", density.energies(i)},
                   {"log_density", density.log_density(i)},
                   {"error", density.errors(i)}};
    }
    WriteTable(group, "density_of_states", levels);
    if (!task_.with_series) return CheckDisk();
    WOLFF_ASSIGN_OR_RETURN(const std::vector<std::string> columns, task_.ColumnsOf(run));
    for (int chain = 0; chain < run.chains(); ++chain) {
      const Hdf5Id series = file_.CreateGroup(group, absl::StrCat("chain_", chain));
      WOLFF_RETURN_IF_ERROR(WriteChain(run, chain, columns, series));
    }
    return CheckDisk();
  }

  void WriteTable(const Hdf5Id& group, const std::string& name, std::span<const Row> rows) {
    if (rows.empty()) return;
    Hdf5List table = file_.CreateTable(group, name, rows[0], rows.size() + 1);
    for (const Row& row : rows) file_.Append(table, row);
    file_.Close(table);
  }

  absl::Status WriteChain(const v1::RunResult& run, int chain, std::span<const std::string> names,
                          const Hdf5Id& group) {
    const int64_t chunk = std::clamp<int64_t>((run.samples() / run.chains() - 1) / task_.stride + 1,
                                              1, kChunkValues / std::ssize(names) + 1);
    std::vector<Hdf5List> lists;
    for (const std::string& name : names) lists.push_back(file_.CreateNumbers(group, name, chunk));
    WOLFF_RETURN_IF_ERROR(task_.ForEachChunk(run, chain, [&](auto columns) {
      for (size_t c = 0; c < lists.size(); ++c) file_.Append(lists[c], columns[c]);
      return CheckDisk();
    }));
    for (Hdf5List& list : lists) file_.Close(list);
    return file_.status();
  }

  absl::Status CheckDisk() const {
    struct statvfs disk {};
    if (fstatvfs(descriptor_, &disk) == 0 && disk.f_bavail * disk.f_frsize < kSpareDiskBytes) {
      return absl::ResourceExhaustedError(
          "the server has too little free disk to build the HDF5 file; export fewer runs, or use "
          "csv or json, which need none");
    }
    return file_.status();
  }

  const ExportTask& task_;
  RowMaker rows_;
  Hdf5File& file_;
  int descriptor_;
};

absl::Status CopyStream(std::FILE* stream, FileBuffer& file) {
  std::string bytes(1 << 16, '\0');
  while (const size_t count = std::fread(bytes.data(), 1, bytes.size(), stream)) {
    file.Append({bytes.data(), count});
    WOLFF_RETURN_IF_ERROR(file.Drain());
  }
  return std::ferror(stream) != 0 ? ScratchFileError() : absl::OkStatus();
}

}  // namespace

absl::Status WriteHdf5(const ExportTask& task, const std::string& scratch_directory,
                       FileBuffer& file) {
  WOLFF_ASSIGN_OR_RETURN(const ExportedNames names, CollectNames(task));
  std::string path = scratch_directory + "/export-XXXXXX";
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) return ScratchFileError();
  const Stream stream(fdopen(descriptor, "rb"), &std::fclose);
  Hdf5File hdf5(path);
  // Without a name, its space is freed even if the server is killed.
  unlink(path.c_str());
  if (stream == nullptr) return ScratchFileError();
  WOLFF_RETURN_IF_ERROR(Hdf5Export(task, names, hdf5, descriptor).Write());
  hdf5.Close();
  WOLFF_RETURN_IF_ERROR(hdf5.status());
  return CopyStream(stream.get(), file);
}

}  // namespace wolff::server
