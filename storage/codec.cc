// A chunk's body is its number of samples and of columns, then for each column its layout, its
// length and a zstd frame. Integers are 32-bit and little-endian.
#include "storage/codec.h"

#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>
#include <new>
#include <optional>

#include "common/status_macros.h"

namespace wolff::storage {
namespace {

static_assert(std::endian::native == std::endian::little, "stored numbers are little-endian");

constexpr char kBlobFormat = 1;
constexpr int kCompressionLevel = 1;

enum Layout : uint32_t {
  // The doubles as they are, so that zstd finds the values that repeat.
  kWhole = 0,
  // All first bytes, then all second bytes and so on, which sets the predictable ones apart.
  kBytePlanes = 1,
};

struct EncodedColumn {
  uint32_t layout;
  std::string_view frame;
};

struct ChunkIndex {
  size_t samples;
  std::vector<EncodedColumn> columns;
};

absl::Status Damaged() { return absl::DataLossError("the stored bytes are malformed"); }

void AppendWord(uint32_t word, std::string& out) {
  out.append(reinterpret_cast<const char*>(&word), sizeof word);
}

std::optional<uint32_t> TakeWord(std::string_view& in) {
  uint32_t word = 0;
  if (in.size() < sizeof word) return std::nullopt;
  std::memcpy(&word, in.data(), sizeof word);
  in.remove_prefix(sizeof word);
  return word;
}

uint32_t Checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

// Each `section` of the bytes gets entropy tables of its own.
std::string Compress(std::string_view bytes, size_t section) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                                  ZSTD_freeCCtx);
  if (context == nullptr) throw std::bad_alloc();
  ZSTD_CCtx_reset(context.get(), ZSTD_reset_session_only);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, kCompressionLevel);
  ZSTD_CCtx_setPledgedSrcSize(context.get(), bytes.size());
  std::string frame(ZSTD_compressBound(bytes.size()) + 64, '\0');
  ZSTD_outBuffer out = {frame.data(), frame.size(), 0};
  do {
    ZSTD_inBuffer in = {bytes.data(), std::min(section, bytes.size()), 0};
    bytes.remove_prefix(in.size);
    // With room for the worst case, it can fail only for want of memory.
    if (ZSTD_compressStream2(context.get(), &out, &in, bytes.empty() ? ZSTD_e_end : ZSTD_e_flush)) {
      throw std::bad_alloc();
    }
  } while (!bytes.empty());
  frame.resize(out.pos);
  return frame;
}

absl::Status Decompress(std::string_view frame, void* out, size_t size) {
  return ZSTD_decompress(out, size, frame.data(), frame.size()) == size ? absl::OkStatus()
                                                                        : Damaged();
}

// Observables of discrete spins take few values. Where those are not round in binary, every byte
// plane would pay for the same information again.
Layout ChooseLayout(const std::vector<double>& column) {
  constexpr size_t kProbe = 256;
  if (column.size() < kProbe) return kWhole;
  uint64_t probe[kProbe];
  std::memcpy(probe, column.data(), sizeof probe);
  if (std::all_of(probe, probe + kProbe, [](uint64_t bits) { return bits << 32 == 0; })) {
    return kBytePlanes;
  }
  std::sort(probe, probe + kProbe);
  const size_t distinct = std::unique(probe, probe + kProbe) - probe;
  return distinct < kProbe - kProbe / 16 ? kWhole : kBytePlanes;
}

void AppendColumn(const std::vector<double>& column, std::string& out) {
  const size_t count = column.size();
  const std::string_view bytes(reinterpret_cast<const char*>(column.data()), count * 8);
  const Layout layout = ChooseLayout(column);
  std::string frame;
  if (layout == kWhole) {
    frame = Compress(bytes, bytes.size());
  } else {
    std::string planes(bytes.size(), '\0');
    for (size_t byte = 0; byte < 8; ++byte) {
      char* __restrict plane = planes.data() + byte * count;
      for (size_t i = 0; i < count; ++i) plane[i] = bytes[i * 8 + byte];
    }
    frame = Compress(planes, count);
  }
  AppendWord(layout, out);
  AppendWord(frame.size(), out);
  out += frame;
}

absl::Status DecodeColumn(const EncodedColumn& encoded, size_t count, std::vector<double>& column) {
  column.resize(count);
  if (encoded.layout == kWhole) return Decompress(encoded.frame, column.data(), count * 8);
  std::string planes(count * 8, '\0');
  WOLFF_RETURN_IF_ERROR(Decompress(encoded.frame, planes.data(), planes.size()));
  const char* __restrict in = planes.data();
  char* __restrict bytes = reinterpret_cast<char*>(column.data());
  for (size_t i = 0; i < count; ++i) {
    for (size_t byte = 0; byte < 8; ++byte) bytes[i * 8 + byte] = in[byte * count + i];
  }
  return absl::OkStatus();
}

absl::StatusOr<ChunkIndex> IndexChunk(std::string_view chunk) {
  WOLFF_ASSIGN_OR_RETURN(std::string_view body, Unseal(chunk));
  const uint64_t samples = TakeWord(body).value_or(0);
  const uint64_t columns = TakeWord(body).value_or(0);
  if (samples * columns == 0 || samples * columns > kMaxChunkValues) return Damaged();
  ChunkIndex index = {samples, {}};
  for (uint64_t i = 0; i < columns; ++i) {
    const std::optional<uint32_t> layout = TakeWord(body);
    const std::optional<uint32_t> size = TakeWord(body);
    if (!layout || !size || *layout > kBytePlanes || *size > body.size()) return Damaged();
    index.columns.push_back({*layout, body.substr(0, *size)});
    body.remove_prefix(*size);
  }
  if (!body.empty()) return Damaged();
  return index;
}

}  // namespace

std::string Seal(std::string_view body) {
  std::string blob;
  blob.reserve(body.size() + 5);
  blob.append(1, kBlobFormat).append(body);
  AppendWord(Checksum(blob), blob);
  return blob;
}

absl::StatusOr<std::string_view> Unseal(std::string_view blob) {
  if (blob.size() < 5) return Damaged();
  std::string_view trailer = blob.substr(blob.size() - 4);
  blob.remove_suffix(4);
  if (TakeWord(trailer) != Checksum(blob)) {
    return absl::DataLossError("the stored bytes do not match their checksum");
  }
  if (blob[0] != kBlobFormat) return Damaged();
  return blob.substr(1);
}

Parts Pack(std::string_view bytes) {
  Parts parts;
  for (size_t start = 0; start < bytes.size(); start += kPartBytes) {
    parts.push_back(Seal(Compress(bytes.substr(start, kPartBytes), kPartBytes)));
  }
  return parts;
}

absl::StatusOr<std::string> Unpack(const Parts& parts) {
  std::string bytes;
  if (parts.size() > 1) bytes.reserve(parts.size() * kPartBytes);
  for (const std::string& part : parts) {
    WOLFF_ASSIGN_OR_RETURN(const std::string_view frame, Unseal(part));
    const uint64_t size = ZSTD_getFrameContentSize(frame.data(), frame.size());
    if (size > kPartBytes) return Damaged();
    bytes.resize(bytes.size() + size);
    WOLFF_RETURN_IF_ERROR(Decompress(frame, bytes.data() + bytes.size() - size, size));
  }
  return bytes;
}

int64_t TotalBytes(const Parts& parts) {
  int64_t bytes = 0;
  for (const std::string& part : parts) bytes += part.size();
  return bytes;
}

std::string EncodeChunk(std::span<const std::vector<double>> columns) {
  std::string body;
  AppendWord(columns.front().size(), body);
  AppendWord(columns.size(), body);
  for (const std::vector<double>& column : columns) AppendColumn(column, body);
  return Seal(body);
}

absl::StatusOr<int64_t> CountSamples(std::string_view chunk) {
  WOLFF_ASSIGN_OR_RETURN(const ChunkIndex index, IndexChunk(chunk));
  return index.samples;
}

absl::Status DecodeChunk(std::string_view chunk, std::span<const int> wanted,
                         std::vector<std::vector<double>>& columns) {
  WOLFF_ASSIGN_OR_RETURN(const ChunkIndex index, IndexChunk(chunk));
  columns.resize(wanted.empty() ? index.columns.size() : wanted.size());
  for (size_t i = 0; i < columns.size(); ++i) {
    const size_t source = wanted.empty() ? i : wanted[i];
    if (source >= index.columns.size()) return Damaged();
    WOLFF_RETURN_IF_ERROR(DecodeColumn(index.columns[source], index.samples, columns[i]));
  }
  return absl::OkStatus();
}

}  // namespace wolff::storage
