#include "server/export/hdf5_file.h"

#include <hdf5.h>

#include <algorithm>
#include <bit>

#ifndef H5_HAVE_THREADSAFE
#error "Exports run in several threads, so HDF5 must be built with --enable-threadsafe."
#endif

namespace wolff::server {
namespace {

// Every kind of cell is one word in memory; text is a pointer.
constexpr size_t kCellBytes = sizeof(uint64_t);
// Smaller datasets gain too little from compression.
constexpr uint64_t kSmallestCompressedChunk = 256;
// The format allows a little under 64 KiB.
constexpr size_t kLargestCompactBytes = 32 << 10;

struct CellType {
  hid_t operator()(int64_t /*value*/) const { return H5Tcopy(H5T_NATIVE_INT64); }
  hid_t operator()(uint64_t /*value*/) const { return H5Tcopy(H5T_NATIVE_UINT64); }
  hid_t operator()(double /*value*/) const { return H5Tcopy(H5T_NATIVE_DOUBLE); }
  hid_t operator()(const std::string& /*value*/) const {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
  }
};

struct CellWord {
  uint64_t operator()(const std::string& text) const {
    return std::bit_cast<uint64_t>(text.c_str());
  }
  uint64_t operator()(auto number) const { return std::bit_cast<uint64_t>(number); }
};

}  // namespace

int Hdf5Id::Close() { return id_ < 0 ? 0 : H5Idec_ref(std::exchange(id_, -1)); }

Hdf5File::Hdf5File(const std::string& path) {
  // The library's clean-up at exit can crash on a file that it failed to write.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Hdf5Id access(H5Pcreate(H5P_FILE_ACCESS));
  // The file is private, and some network file systems cannot lock.
  Check(H5Pset_file_locking(access.get(), false, true));
  Check(H5Pset_libver_bounds(access.get(), H5F_LIBVER_V18, H5F_LIBVER_V18));
  file_ = Hdf5Id(Check(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.get())));
  // Past eight links or attributes, a group would otherwise get a heap and a tree for them.
  group_creation_ = Hdf5Id(H5Pcreate(H5P_GROUP_CREATE));
  Check(H5Pset_link_phase_change(group_creation_.get(), 32, 24));
  Check(H5Pset_attr_phase_change(group_creation_.get(), 128, 96));
  compact_creation_ = Hdf5Id(H5Pcreate(H5P_DATASET_CREATE));
  Check(H5Pset_layout(compact_creation_.get(), H5D_COMPACT));
}

Hdf5Id Hdf5File::CreateGroup(const Hdf5Id& parent, const std::string& name) {
  return Hdf5Id(Check(
      H5Gcreate2(parent.get(), name.c_str(), H5P_DEFAULT, group_creation_.get(), H5P_DEFAULT)));
}

void Hdf5File::SetAttributes(const Hdf5Id& object, const Row& attributes) {
  const Hdf5Id scalar(H5Screate(H5S_SCALAR));
  for (const Cell& cell : attributes) {
    const Hdf5Id type(std::visit(CellType(), cell.value));
    const Hdf5Id attribute(H5Acreate2(object.get(), cell.name.c_str(), type.get(), scalar.get(),
                                      H5P_DEFAULT, H5P_DEFAULT));
    const uint64_t word = std::visit(CellWord(), cell.value);
    Check(H5Awrite(attribute.get(), type.get(), &word));
  }
}

Hdf5List Hdf5File::CreateNumbers(const Hdf5Id& parent, const std::string& name, uint64_t chunk) {
  return {parent.get(), name, Hdf5Id(H5Tcopy(H5T_NATIVE_DOUBLE)),
          std::max(chunk, kSmallestCompressedChunk), /*compressed=*/true};
}

Hdf5List Hdf5File::CreateTable(const Hdf5Id& parent, const std::string& name, const Row& example,
                               uint64_t chunk) {
  Hdf5Id type(H5Tcreate(H5T_COMPOUND, example.size() * kCellBytes));
  for (size_t i = 0; i < example.size(); ++i) {
    const Hdf5Id member(std::visit(CellType(), example[i].value));
    Check(H5Tinsert(type.get(), example[i].name.c_str(), i * kCellBytes, member.get()));
  }
  return {parent.get(), name, std::move(type), chunk};
}

void Hdf5File::Append(Hdf5List& numbers, std::span<const double> values) {
  for (const double value : values) numbers.words.push_back(std::bit_cast<uint64_t>(value));
  if ((numbers.waiting += values.size()) >= numbers.chunk) WriteWaiting(numbers);
}

void Hdf5File::Append(Hdf5List& table, const Row& row) {
  for (const Cell& cell : row) {
    const auto* text = std::get_if<std::string>(&cell.value);
    table.words.push_back(text != nullptr ? CellWord()(table.texts.emplace_front(*text))
                                          : std::visit(CellWord(), cell.value));
  }
  if (++table.waiting >= table.chunk) WriteWaiting(table);
}

void Hdf5File::Close(Hdf5List& list) {
  if (list.written > 0) {
    WriteWaiting(list);
  } else {
    const hsize_t length = list.waiting;
    const Hdf5Id space(H5Screate_simple(1, &length, nullptr));
    // In the file, a text takes two words.
    const bool compact = length > 0 && 2 * list.words.size() * kCellBytes <= kLargestCompactBytes;
    list.dataset = Hdf5Id(
        Check(H5Dcreate2(list.parent, list.name.c_str(), list.type.get(), space.get(), H5P_DEFAULT,
                         compact ? compact_creation_.get() : H5P_DEFAULT, H5P_DEFAULT)));
    if (length > 0) {
      Check(H5Dwrite(list.dataset.get(), list.type.get(), H5S_ALL, H5S_ALL, H5P_DEFAULT,
                     list.words.data()));
    }
  }
  Check(list.dataset.Close());
}

void Hdf5File::CreateChunked(Hdf5List& list) {
  const hsize_t empty = 0;
  const hsize_t unlimited = H5S_UNLIMITED;
  const hsize_t chunk = list.chunk;
  const Hdf5Id space(H5Screate_simple(1, &empty, &unlimited));
  const Hdf5Id creation(H5Pcreate(H5P_DATASET_CREATE));
  Check(H5Pset_chunk(creation.get(), 1, &chunk));
  if (list.compressed) Check(H5Pset_deflate(creation.get(), 1));
  // Room for the one chunk that is being filled.
  const Hdf5Id access(H5Pcreate(H5P_DATASET_ACCESS));
  Check(H5Pset_chunk_cache(access.get(), 7, 2 * chunk * H5Tget_size(list.type.get()), 1));
  list.dataset = Hdf5Id(Check(H5Dcreate2(list.parent, list.name.c_str(), list.type.get(),
                                         space.get(), H5P_DEFAULT, creation.get(), access.get())));
}

void Hdf5File::WriteWaiting(Hdf5List& list) {
  if (list.waiting == 0) return;
  if (list.written == 0) CreateChunked(list);
  const hsize_t start = list.written;
  const hsize_t added = std::exchange(list.waiting, 0);
  const hsize_t length = list.written += added;
  Check(H5Dset_extent(list.dataset.get(), &length));
  const Hdf5Id in_file(H5Dget_space(list.dataset.get()));
  const Hdf5Id in_memory(H5Screate_simple(1, &added, nullptr));
  Check(H5Sselect_hyperslab(in_file.get(), H5S_SELECT_SET, &start, nullptr, &added, nullptr));
  Check(H5Dwrite(list.dataset.get(), list.type.get(), in_memory.get(), in_file.get(), H5P_DEFAULT,
                 list.words.data()));
  list.words.clear();
  list.texts.clear();
}

absl::Status Hdf5File::status() const {
  return failed_ ? absl::ResourceExhaustedError(
                       "the server could not write the HDF5 file, perhaps for lack of disk space; "
                       "export fewer runs, or use csv or json, which need none")
                 : absl::OkStatus();
}

}  // namespace wolff::server
