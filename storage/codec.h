#pragma once

// The stored forms of bytes and of series. Each blob is a format byte, a body and a CRC-32. The
// decoders take any input, and answer DATA_LOSS if it is damaged. All are thread-safe.

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace wolff::storage {

// The most that one part holds before compression.
inline constexpr size_t kPartBytes = 1 << 20;
// The most that one chunk holds.
inline constexpr size_t kMaxChunkValues = 1 << 21;

// Compressed pieces of some bytes, each small enough for a row or a message.
using Parts = std::vector<std::string>;

Parts Pack(std::string_view bytes);
absl::StatusOr<std::string> Unpack(const Parts& parts);
int64_t TotalBytes(const Parts& parts);

// Adds the format byte and the checksum without compressing, and takes them off again.
std::string Seal(std::string_view body);
absl::StatusOr<std::string_view> Unseal(std::string_view blob);

// Encodes equally long columns, of at most kMaxChunkValues in all. Every bit is kept.
std::string EncodeChunk(std::span<const std::vector<double>> columns);
// Checks a chunk without decoding it, and returns its number of samples.
absl::StatusOr<int64_t> CountSamples(std::string_view chunk);
// Decodes the columns whose numbers are `wanted`, in that order, or all if there are none.
absl::Status DecodeChunk(std::string_view chunk, std::span<const int> wanted,
                         std::vector<std::vector<double>>& columns);

}  // namespace wolff::storage
