#include "engine/random/word_pool.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/random/word_pool.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Rng::Bits in each lane.
struct LaneGenerator {
  using D = hn::CappedTag<uint64_t, 8>;
  using V = hn::Vec<D>;

  HWY_INLINE void Load(const uint64_t* streams) {
    a = hn::Load(D(), streams);
    b = hn::Load(D(), streams + WordPool::kStreams);
    c = hn::Load(D(), streams + 2 * WordPool::kStreams);
    d = hn::Load(D(), streams + 3 * WordPool::kStreams);
  }

  HWY_INLINE void Store(uint64_t* streams) const {
    hn::Store(a, D(), streams);
    hn::Store(b, D(), streams + WordPool::kStreams);
    hn::Store(c, D(), streams + 2 * WordPool::kStreams);
    hn::Store(d, D(), streams + 3 * WordPool::kStreams);
  }

  HWY_INLINE V Next() {
    const V result = hn::Add(hn::RotateRight<64 - 23>(hn::Add(a, d)), a);
    const V mixed = hn::Xor(d, b);
    const V next_b = hn::Xor3(a, b, c);
    c = hn::Xor3(a, c, hn::ShiftLeft<17>(b));
    b = next_b;
    a = hn::Xor(a, mixed);
    d = hn::RotateRight<64 - 45>(mixed);
    return result;
  }

  V a, b, c, d;
};

// Bits that are 1 with probability numerator / 2^digits, where the numerator is odd. From the last
// digit up, OR with a fair bit takes p to (1 + p) / 2, and AND takes it to p / 2.
void FillWords(uint64_t* streams, uint64_t numerator, int digits, uint64_t* words) {
  using V = LaneGenerator::V;
  const LaneGenerator::D tag;
  constexpr int kLanes = hn::MaxLanes(tag);
  // Enough to hide each generator's latency, and few enough to stay in registers.
  constexpr int kAbreast = kLanes == 8 ? 4 : 2;
  for (int first = 0; first < WordPool::kStreams; first += kAbreast * kLanes) {
    LaneGenerator generators[kAbreast];
    for (int k = 0; k < kAbreast; ++k) generators[k].Load(streams + first + k * kLanes);
    for (int row = first; row < WordPool::kWords; row += WordPool::kStreams) {
      V bits[kAbreast];
      for (int k = 0; k < kAbreast; ++k) bits[k] = generators[k].Next();
      for (int digit = 1; digit < digits; ++digit) {
        if ((numerator >> digit) & 1) {
          for (int k = 0; k < kAbreast; ++k) bits[k] = hn::Or(bits[k], generators[k].Next());
        } else {
          for (int k = 0; k < kAbreast; ++k) bits[k] = hn::And(bits[k], generators[k].Next());
        }
      }
      for (int k = 0; k < kAbreast; ++k) hn::Store(bits[k], tag, words + row + k * kLanes);
    }
    for (int k = 0; k < kAbreast; ++k) generators[k].Store(streams + first + k * kLanes);
  }
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(FillWords);

WordPool::WordPool(uint64_t key, double chance) : key_(key) { ChooseDigits(chance); }

void WordPool::ChooseDigits(double chance) {
  // One more digit takes about as long as this many corrections.
  constexpr double kCorrectionsPerDigit = 160;
  constexpr int kMostDigits = 12;
  double least_cost = INFINITY;
  double mean_corrections = 0;
  for (int digits = 0; digits <= kMostDigits; ++digits) {
    const double numerator = std::round(std::ldexp(chance, digits));
    const double rough = std::ldexp(numerator, -digits);
    const double changed = chance == rough  ? 0
                           : chance > rough ? (chance - rough) / (1 - rough)
                                            : (rough - chance) / rough;
    const double corrections = -std::log1p(-changed) * kWords * 64;
    const double cost = digits * kCorrectionsPerDigit + corrections;
    // Past this mean, the chance of no correction underflows.
    if (corrections > 700 || cost >= least_cost) continue;
    least_cost = cost;
    digits_ = digits;
    numerator_ = static_cast<uint64_t>(numerator);
    correction_sets_ = chance > rough;
    mean_corrections = corrections;
  }
  double term = std::exp(-mean_corrections);
  double sum = 0;
  for (int count = 1; count <= mean_corrections + 1 || term > 0x1p-60; ++count) {
    corrections_at_most_.push_back(sum += term);
    term *= mean_corrections / count;
  }
  corrections_at_most_.back() = 1;
}

void WordPool::Refill() {
  if (refills_ % kRefillsPerSeeding == 0) {
    rng_ = Rng({key_, refills_});
    for (uint64_t& word : streams_) word = rng_.Bits();
  }
  ++refills_;
  used_ = 0;
  if (digits_ == 0) {
    std::fill_n(words_, kWords, -numerator_);
  } else {
    HWY_DYNAMIC_DISPATCH(FillWords)(streams_, numerator_, digits_, words_);
  }
  Correct();
}

void WordPool::Correct() {
  static_assert(kWords * 64 == 1 << 16, "a draw gives four positions of 16 bits");
  Rng rng = rng_;
  const auto correct = [&](auto change) {
    auto left =
        std::ranges::lower_bound(corrections_at_most_, rng.Unit()) - corrections_at_most_.begin();
    const auto change_at = [&](uint64_t bits) {
      change(words_[bits / 64 % kWords], uint64_t{1} << (bits % 64));
    };
    for (; left >= 4; left -= 4) {
      const uint64_t bits = rng.Bits();
      for (int shift = 0; shift < 64; shift += 16) change_at(bits >> shift);
    }
    for (; left > 0; --left) change_at(rng.Bits());
  };
  if (correction_sets_) {
    correct([](uint64_t& word, uint64_t bit) { word |= bit; });
  } else {
    correct([](uint64_t& word, uint64_t bit) { word &= ~bit; });
  }
  rng_ = rng;
}

void WordPool::Transfer(Archive& archive) {
  uint64_t refills = refills_;
  int32_t used = used_;
  archive.Values(refills, used);
  if (!archive.reading() || !archive.Require(used >= 0 && used <= kWords)) return;
  refills_ = refills == 0 ? 0 : (refills - 1) / kRefillsPerSeeding * kRefillsPerSeeding;
  while (refills_ < refills) Refill();
  used_ = used;
}

}  // namespace wolff::internal
#endif
