#include <gtest/gtest.h>

#include <bit>
#include <cmath>

#include "engine/random/rng.h"
#include "engine/random/word_pool.h"
#include "engine/update/clusters/tiles/bond_chance.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

using namespace internal;

void ExpectBinomial(double count, double trials, double chance) {
  EXPECT_NEAR(count, trials * chance, kSigmas * std::sqrt(trials * chance * (1 - chance)))
      << chance;
}

// The first outputs of the authors' reference code from this state.
TEST(RngTest, IsXoshiro256PlusPlus) {
  Rng rng({});
  rng.state() = {1, 2, 3, 4};
  for (const uint64_t expected : {41943041ULL, 58720359ULL, 3588806011781223ULL}) {
    EXPECT_EQ(rng.Bits(), expected);
  }
}

TEST(RngTest, ExponentialsAndNormalsHaveTheirTails) {
  constexpr int kDraws = 20'000'000;
  constexpr std::array kPoints = {0.001, 0.05, 0.3, 1.0, 2.5, 4.0, 7.5, 8.5, 11.0};
  std::array<double, kPoints.size()> exponential{};
  std::array<double, kPoints.size()> normal{};
  Rng rng({1});
  for (int draw = 0; draw < kDraws; ++draw) {
    const double e = rng.Exponential();
    const double n = draw % 10 == 0 ? rng.Normal() : -1;
    for (size_t i = 0; i < kPoints.size(); ++i) {
      exponential[i] += e > kPoints[i];
      normal[i] += n > kPoints[i];
    }
  }
  for (size_t i = 0; i < kPoints.size(); ++i) {
    ExpectBinomial(exponential[i], kDraws, std::exp(-kPoints[i]));
    ExpectBinomial(normal[i], kDraws / 10.0, std::erfc(kPoints[i] / std::sqrt(2)) / 2);
  }
}

TEST(WordPoolTest, BitsHaveTheirChanceAndAreIndependent) {
  constexpr int kWords = 4'000'000;
  for (const double chance : {0.0, 1e-5, 0.0088, 0.358092, 0.5, 0.585786, 0.9, 1 - 1e-4, 1.0}) {
    WordPool pool(7, chance);
    double ones = 0;
    double pairs_in_a_word = 0;
    double pairs_across_words = 0;
    for (int i = 0; i < kWords; i += 2) {
      const uint64_t* words = pool.Take(2);
      ones += std::popcount(words[0]) + std::popcount(words[1]);
      pairs_in_a_word += std::popcount(words[0] & words[0] >> 1 & 0x5555555555555555);
      pairs_across_words += std::popcount(words[0] & words[1]);
    }
    ExpectBinomial(ones, 64.0 * kWords, chance);
    ExpectBinomial(pairs_in_a_word, 16.0 * kWords, chance * chance);
    ExpectBinomial(pairs_across_words, 32.0 * kWords, chance * chance);
  }
}

TEST(WordPoolTest, MeetsAChanceOfOneInABillion) {
  constexpr int kRefills = 2'000'000;
  WordPool pool(7, 1e-9);
  double refills_with_a_one = 0;
  static constexpr uint64_t kZeros[WordPool::kWords] = {};
  for (int refill = 0; refill < kRefills; ++refill) {
    const uint64_t* words = pool.Take(WordPool::kWords);
    refills_with_a_one += !std::equal(words, words + WordPool::kWords, kZeros);
  }
  ExpectBinomial(refills_with_a_one, kRefills, 1e-9 * 64 * WordPool::kWords);
}

// It may take half of the bound that MirrorBonds states. The rest is for the projections.
TEST(BondChanceTest, ThePolynomialKeepsItsBoundInSinglePrecision) {
  for (int step = -64; step <= 64; ++step) {
    const BondChance chance(step / 20.0, 1, true);
    ASSERT_GT(chance.terms, 0);
    for (int thousandths = -1000; thousandths <= 1000; ++thousandths) {
      const float product = static_cast<float>(thousandths) / 1000;
      float sum = 0;
      for (int term = 0; term < chance.terms; ++term)
        sum = sum * product + chance.coefficients[term];
      ASSERT_NEAR(std::max(0.0, sum * product * 0x1p-32), chance.Exact(product),
                  (1 + std::abs(chance.gap)) * 0x1p-22)
          << chance.gap << " " << product;
    }
  }
}

}  // namespace
}  // namespace wolff::testing
