#pragma once

// Results as flat rows, which the CSV and HDF5 exports share.

#include <cstdint>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/analysis/source.h"

namespace wolff::server {

// Raised when a file changes so that an older reader would misread it.
inline constexpr int64_t kExportVersion = 1;

// A number that is undefined is NaN.
struct Cell {
  std::string name;
  std::variant<int64_t, uint64_t, double, std::string> value;
};
using Row = std::vector<Cell>;

// The checked request of an export.
struct ExportTask {
  ResultSource& source;
  v1::Job job;
  // All if empty.
  std::vector<int> runs;
  bool with_series = false;
  // From one sample of a series to the next.
  int64_t stride = 1;

  absl::Status ForEachRun(ResultSource::RunVisitor visit) const;
  absl::Status ForEachChunk(const v1::RunResult& run, int chain,
                            ResultSource::ChunkVisitor visit) const;
  absl::StatusOr<std::vector<std::string>> ColumnsOf(const v1::RunResult& run) const;
};

// Distinct names, in the order in which they first came.
class NameList {
 public:
  void Add(const std::string& name);
  // -1 if it was not added.
  int IndexOf(const std::string& name) const;
  const std::vector<std::string>& names() const { return names_; }

 private:
  std::vector<std::string> names_;
  absl::flat_hash_map<std::string, int> indices_;
};

// Which observables and series columns any of the runs has; they can vary with the size.
struct ExportedNames {
  NameList observables;
  NameList columns;
  int correlation_distances = 0;
};
absl::StatusOr<ExportedNames> CollectNames(const ExportTask& task);

// Every run of a job gives the same names and types.
class RowMaker {
 public:
  RowMaker(const v1::Job& job, const ExportedNames& names);

  // What was simulated, and by what. It leaves out the keys that `later` has.
  Row Provenance(const v1::RunResult& run, const Row& later = {}) const;
  // That, the state of the run, its estimates and its warnings.
  Row Estimates(const v1::RunResult& run) const;

 private:
  const v1::Job& job_;
  const ExportedNames& names_;
  // The column of each formula parameter, by its name.
  std::vector<std::pair<std::string, std::string>> parameters_;
};

// NaN where the estimate lacks the field, which is given by name.
double FieldOf(const v1::Estimate& estimate, const std::string& field);

}  // namespace wolff::server
