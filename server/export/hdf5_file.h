#pragma once

// The little of HDF5 that the export needs. After a failure, such as a full disk, further calls do
// no harm, and Hdf5File::status() tells of it.

#include <cstdint>
#include <forward_list>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "server/export/export_table.h"

namespace wolff::server {

// Owns an identifier of the library: a file, group, dataset, type, space or property list.
class Hdf5Id {
 public:
  Hdf5Id() = default;
  explicit Hdf5Id(int64_t id) : id_(id) {}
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
  int64_t id_ = -1;
};

// A one-dimensional dataset that grows at its end. Each call of the library is slow, so entries
// wait here until they fill a chunk. A list that never does becomes a plain dataset, which costs
// less.
struct Hdf5List {
  // It must be open until the list is closed.
  int64_t parent = -1;
  std::string name;
  Hdf5Id type;
  uint64_t chunk = 0;
  bool compressed = false;

  Hdf5Id dataset;
  uint64_t written = 0;
  // The entries that wait, with a word for each cell, and the texts that those point to.
  uint64_t waiting = 0;
  std::vector<uint64_t> words;
  std::forward_list<std::string> texts;
};

// Use each file from one thread.
class Hdf5File {
 public:
  // Overwrites `path`.
  explicit Hdf5File(const std::string& path);

  const Hdf5Id& root() const { return file_; }
  Hdf5Id CreateGroup(const Hdf5Id& parent, const std::string& name);
  void SetAttributes(const Hdf5Id& object, const Row& attributes);

  // Long ones are stored in chunks of about `chunk` entries. A table has the names and types of
  // `example`.
  Hdf5List CreateNumbers(const Hdf5Id& parent, const std::string& name, uint64_t chunk);
  Hdf5List CreateTable(const Hdf5Id& parent, const std::string& name, const Row& example,
                       uint64_t chunk);
  void Append(Hdf5List& numbers, std::span<const double> values);
  void Append(Hdf5List& table, const Row& row);

  // Both write what is left. Everything in the file is closed before the file.
  void Close(Hdf5List& list);
  void Close() { Check(file_.Close()); }

  absl::Status status() const;

 private:
  template <typename Code>
  Code Check(Code code) {
    failed_ |= code < 0;
    return code;
  }
  void CreateChunked(Hdf5List& list);
  void WriteWaiting(Hdf5List& list);

  bool failed_ = false;
  Hdf5Id file_;
  // Properties for making groups, and datasets that fit in their headers.
  Hdf5Id group_creation_;
  Hdf5Id compact_creation_;
};

}  // namespace wolff::server
