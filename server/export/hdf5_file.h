#pragma once

// The little of HDF5 that the export needs. After a failure, such as a full disk, further calls do
// no harm, and Hdf5File::status() tells of it.

#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "server/export/export_table.h"

namespace wolff::server {

// Owns an identifier of the library: a file, group, dataset, type, space or property list.
class Hdf5Id {
 public:
  explicit Hdf5Id(int64_t id = -1) : id_(id) {}
  Hdf5Id(Hdf5Id&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Hdf5Id& operator=(Hdf5Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Hdf5Id() { Close(); }

  int64_t get() const { return id_; }
  // Negative if it could not write what was left.
  int Close();

 private:
  int64_t id_;
};

// A one-dimensional dataset that grows at its end.
struct Hdf5List {
  Hdf5Id dataset;
  Hdf5Id type;
  uint64_t length = 0;
};

// Use each file from one thread.
class Hdf5File {
 public:
  // Overwrites `path`.
  explicit Hdf5File(const std::string& path);

  const Hdf5Id& root() const { return file_; }
  Hdf5Id CreateGroup(const Hdf5Id& parent, const std::string& name);
  void SetAttributes(const Hdf5Id& object, const Row& attributes);

  // These are stored in chunks of `chunk` entries. A table has the names and types of `example`.
  Hdf5List CreateNumbers(const Hdf5Id& parent, const std::string& name, uint64_t chunk);
  Hdf5List CreateTable(const Hdf5Id& parent, const std::string& name, const Row& example,
                       uint64_t chunk);
  void Append(Hdf5List& numbers, std::span<const double> values);
  void Append(Hdf5List& table, const Row& row);

  // Both write what is left. Everything in the file is closed before the file.
  void Close(Hdf5List& list) { Check(list.dataset.Close()); }
  void Close() { Check(file_.Close()); }

  absl::Status status() const;

 private:
  template <typename Code>
  Code Check(Code code) {
    failed_ |= code < 0;
    return code;
  }
  Hdf5List CreateList(const Hdf5Id& parent, const std::string& name, Hdf5Id type, uint64_t chunk,
                      bool compress);
  void AppendEntries(Hdf5List& list, const void* entries, uint64_t count);

  bool failed_ = false;
  Hdf5Id file_;
};

}  // namespace wolff::server
