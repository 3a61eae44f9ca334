#include "engine/stats/summary.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "tests/engine/stats/series.h"

namespace wolff {
namespace {

TEST(Summary, DoesNotDependOnSlicesOrOnBeingStored) {
  EXPECT_TRUE(rc::check([](const std::vector<uint8_t>& cuts, uint8_t seed) {
    Noise noise(seed);
    std::vector<std::vector<double>> whole(2);
    std::string stored;
    for (const int cut : cuts) {
      const std::vector slice = {noise.Correlated(cut, 3), noise.Correlated(cut, 1)};
      for (int c = 0; c < 2; ++c) whole[c].insert(whole[c].end(), slice[c].begin(), slice[c].end());
      SeriesSummary summary = SeriesSummary::Parse(stored).value();
      summary.Append(slice);
      stored = summary.Serialize();
    }
    SeriesSummary at_once;
    at_once.Append(whole);
    RC_ASSERT(SeriesSummary::Parse(stored).value().Serialize() == at_once.Serialize());
  }));
}

TEST(Summary, StaysSmall) {
  EXPECT_LT(Summarize(Noise(1).Correlated(1 << 20, 2)).Serialize().size(), 3000);
}

TEST(Summary, RefusesBytesOfTheWrongLength) {
  const std::string bytes = Summarize(Noise(1).Correlated(300, 2)).Serialize();
  for (size_t length = 1; length < bytes.size(); ++length) {
    EXPECT_TRUE(absl::IsDataLoss(SeriesSummary::Parse(bytes.substr(0, length)).status()));
  }
  EXPECT_TRUE(absl::IsDataLoss(SeriesSummary::Parse(bytes + "x").status()));
}

TEST(Summary, WhatParsesAfterDamageCanBeUsed) {
  const std::string bytes = Summarize(Noise(1).Correlated(300, 2)).Serialize();
  int refused = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    std::string damaged = bytes;
    damaged[i] = static_cast<char>(damaged[i] ^ 0x7f);
    auto summary = SeriesSummary::Parse(damaged);
    if (!summary.ok()) {
      ++refused;
      continue;
    }
    summary->Append(std::vector(1, std::vector<double>(300, 1.0)));
    EXPECT_EQ(EstimateReplicas({&*summary}, kMeanAndVariance, 1).size(), 2);
  }
  EXPECT_GE(refused, 23);
}

TEST(Summary, ReadsVersionOne) {
  // The samples 1 and 3.
  const struct {
    int64_t header[3] = {1, 2, 1};
    double origin = 1;
    int64_t changes = 1;
    double blocks[4] = {0, 0, 2, 4};
    double levels[10] = {2, 4, 0, 0, 2, 2, 4, 0, 2, 2};
  } words;
  const std::string bytes(reinterpret_cast<const char*>(&words), sizeof words);
  EXPECT_EQ(SeriesSummary::Parse(bytes).value().Serialize(), Summarize({1, 3}).Serialize());
}

}  // namespace
}  // namespace wolff
