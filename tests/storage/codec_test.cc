#include "storage/codec.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <bit>
#include <cstring>
#include <random>

namespace wolff::storage {
namespace {

using Columns = std::vector<std::vector<double>>;

// One column for each case that the encoder tells apart: any bits, binary fractions, few values.
Columns MakeColumns(size_t samples, uint64_t seed) {
  std::mt19937_64 random(seed);
  Columns columns(3);
  for (size_t i = 0; i < samples; ++i) {
    columns[0].push_back(std::bit_cast<double>(random()));
    columns[1].push_back(static_cast<double>(random() % 200) / 4096);
    columns[2].push_back(static_cast<double>(random() % 200) / 10'000);
  }
  return columns;
}

bool SameBits(const std::vector<double>& a, const std::vector<double>& b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size() * sizeof(double)) == 0;
}

TEST(Codec, AChunkKeepsEveryBit) {
  EXPECT_TRUE(rc::check([](uint16_t length, uint64_t seed) {
    const Columns columns = MakeColumns(1 + length % 3000, seed);
    const std::string chunk = EncodeChunk(columns);
    Columns all;
    Columns some;
    RC_ASSERT(DecodeChunk(chunk, {}, all).ok());
    RC_ASSERT(DecodeChunk(chunk, std::vector{2, 0}, some).ok());
    RC_ASSERT(std::equal(all.begin(), all.end(), columns.begin(), columns.end(), SameBits));
    RC_ASSERT(SameBits(some.at(0), columns[2]) && SameBits(some.at(1), columns[0]));
    RC_ASSERT(*CountSamples(chunk) == std::ssize(columns[0]));
  }));
}

TEST(Codec, FewValuesTakeFewBytes) {
  const Columns columns = MakeColumns(16'384, 1);
  EXPECT_LT(EncodeChunk({&columns[1], 1}).size(), 16'384 * 2);
  EXPECT_LT(EncodeChunk({&columns[2], 1}).size(), 16'384 * 3);
}

TEST(Codec, EveryFlippedBitAndEveryTruncationIsCaught) {
  const std::string chunk = EncodeChunk(MakeColumns(10, 1));
  Columns columns;
  for (size_t bit = 0; bit < chunk.size() * 8; ++bit) {
    std::string damaged = chunk;
    damaged[bit / 8] ^= 1 << bit % 8;
    ASSERT_TRUE(absl::IsDataLoss(DecodeChunk(damaged, {}, columns))) << bit;
    ASSERT_TRUE(absl::IsDataLoss(DecodeChunk(chunk.substr(0, bit / 8), {}, columns))) << bit;
  }
}

TEST(Codec, AChecksumDoesNotMakeABodyTrusted) {
  const std::string chunk = EncodeChunk(MakeColumns(10, 1));
  const std::string body(*Unseal(chunk));
  Columns columns;
  for (size_t size = 0; size < body.size(); ++size) {
    ASSERT_TRUE(absl::IsDataLoss(DecodeChunk(Seal(body.substr(0, size)), {}, columns))) << size;
  }
  // The count of samples: one more, and enough to exhaust the memory.
  for (const auto& [byte, value] : {std::pair(0, 11), std::pair(3, 127)}) {
    std::string wrong = body;
    wrong[byte] = static_cast<char>(value);
    EXPECT_TRUE(absl::IsDataLoss(DecodeChunk(Seal(wrong), {}, columns)));
  }
  EXPECT_TRUE(absl::IsDataLoss(DecodeChunk(chunk, std::vector{3}, columns)));
  EXPECT_TRUE(absl::IsDataLoss(Unpack({chunk}).status()));
}

TEST(Codec, PackCutsLongBytesIntoParts) {
  std::mt19937 random(1);
  for (size_t size : {size_t{0}, size_t{1}, kPartBytes, 2 * kPartBytes + 1}) {
    std::string bytes(size, '\0');
    for (char& byte : bytes) byte = static_cast<char>(random());
    const Parts parts = Pack(bytes);
    EXPECT_EQ(parts.size(), (size + kPartBytes - 1) / kPartBytes);
    EXPECT_TRUE(*Unpack(parts) == bytes);
  }
}

}  // namespace
}  // namespace wolff::storage
