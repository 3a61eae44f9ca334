#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "engine/base/archive.h"
#include "engine/simd/zeroed_array.h"
#include "engine/state/tiles/grid.h"

namespace wolff::internal {

// Spins with `states` states, as one word for each binary digit of each tile. A spare word stands
// before a tile's digits, in the same cache line, for the flood's pending sites.
class PackedSpins {
 public:
  PackedSpins(int64_t tiles, int states)
      : tiles_(tiles), states_(states), words_(tiles_ * (Digits(states) + 1)) {}

  static int Digits(int states) { return static_cast<int>(std::bit_width(states - 1U)); }
  int digits() const { return digits_; }
  int states() const { return states_; }

  Word* records() { return words_.data(); }
  const Word* Of(TileRef tile) const { return &words_[TileIndex(tile) * (digits_ + 1) + 1]; }
  Word* Of(TileRef tile) { return &words_[TileIndex(tile) * (digits_ + 1) + 1]; }

  int Get(TileSite place) const {
    int state = 0;
    for (int k = 0; k < digits_; ++k) {
      state |= static_cast<int>((Of(place.tile)[k] >> place.bit) & 1) << k;
    }
    return state;
  }

  // Sites outside the lattice count as being in state 0.
  Word InState(TileRef tile, int state) const {
    Word differs = 0;
    for (int k = 0; k < digits_; ++k) differs |= Of(tile)[k] ^ Digit(state, k);
    return ~differs;
  }

  // Puts every site in state 0.
  void Clear() { std::ranges::fill(words_.span(), 0); }

  // XORs the states of some sites with `change`.
  void Toggle(TileRef tile, Word sites, int change) {
    for (int k = 0; k < digits_; ++k) Of(tile)[k] ^= sites & Digit(change, k);
  }

  // Every site if the binary digit is 1, and none if it is 0.
  static Word Digit(int number, int k) { return -static_cast<Word>((number >> k) & 1); }

  void Transfer(Archive& archive) {
    for (int64_t tile = 0; tile < tiles_; ++tile) {
      archive.Span(std::span(Of(tile), digits_));
      Word unknown = 0;
      for (int state = states_; archive.reading() && state < 1 << digits_; ++state) {
        unknown |= InState(tile, state);
      }
      archive.Require(unknown == 0);
    }
  }

 private:
  int64_t tiles_;
  int states_;
  int digits_ = Digits(states_);
  ZeroedArray<Word> words_;
};

}  // namespace wolff::internal
