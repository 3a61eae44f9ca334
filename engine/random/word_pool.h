#pragma once

#include <cstdint>
#include <vector>

#include "engine/base/archive.h"
#include "engine/random/rng.h"

namespace wolff::internal {

// Words of independent random bits, made in bulk with SIMD. The words are the same on every
// instruction set.
class WordPool {
 public:
  static constexpr int kWords = 1024;
  // Generators that run side by side.
  static constexpr int kStreams = 32;

  // Each bit is 1 with probability `chance`, good to double precision.
  WordPool(uint64_t key, double chance);

  // The next `count` words, valid until the next call. Eight more may be read, but not used.
  const uint64_t* Take(int count) {
    if (used_ + count > kWords) [[unlikely]] {
      Refill();
    }
    used_ += count;
    return words_ + (used_ - count);
  }

  void Transfer(Archive& archive);

 private:
  // The generators are seeded afresh this often, so a checkpoint needs only two counts.
  static constexpr uint64_t kRefillsPerSeeding = 64;

  void ChooseDigits(double chance);
  void Refill();
  void Correct();

  alignas(64) uint64_t words_[kWords + 8] = {};
  alignas(64) uint64_t streams_[4 * kStreams] = {};
  int32_t used_ = kWords;
  uint64_t refills_ = 0;
  uint64_t key_;
  Rng rng_{0};

  // The chance is first met to a few binary digits, at one random word for each digit.
  int digits_ = 0;
  uint64_t numerator_ = 0;
  // The rest comes from setting or clearing a Poisson number of bits at random.
  bool correction_sets_ = true;
  std::vector<double> corrections_at_most_;
};

}  // namespace wolff::internal
