#include "engine/update/clusters/tiles/same_state_flood.h"

#include <cmath>

namespace wolff::internal {

// kDigits is 0 where the number of digits is known only at run time.
template <int kDigits>
struct SameStateFlood::Tiles {
  int digits() const { return kDigits > 0 ? kDigits : any_digits; }
  Word* Record(TileRef tile) const { return records + TileIndex(tile) * (digits() + 1); }

  Word& Pending(TileRef tile) const { return *Record(tile); }
  void Expect(std::span<const TileRef>) const {}
  Word Accepting(TileRef tile) const {
    Word same = kWholeTile;
    for (int k = 0; k < digits(); ++k) same &= Record(tile)[k + 1] ^ PackedSpins::Digit(~from, k);
    return same;
  }
  void Load(TileRef tile, int i, TileBatch& batch) const { batch.available[i] = Accepting(tile); }
  void Ready(TileBatch& batch) const { owner->TossCoins(batch); }
  void Join(TileRef tile, Word sites) const {
    for (int k = 0; k < digits(); ++k) {
      Record(tile)[k + 1] ^= kDigits == 1 ? sites : sites & PackedSpins::Digit(change, k);
    }
  }

  SameStateFlood* owner;
  Word* records;
  int any_digits;
  int from;
  int change;
};

SameStateFlood::SameStateFlood(const TileGrid& grid, PackedSpins& spins, double bond_gap,
                               double ghost_gap, uint64_t key, AbortCheck& abort)
    : flood_(grid, abort),
      grid_(grid),
      spins_(spins),
      ghost_coins_(HashKeys({key, kMaxDirections}), -std::expm1(-ghost_gap)) {
  const bool shared = grid.isotropic() && grid.directions() == grid.dimensions();
  for (uint64_t k = 0; k < (shared ? 1U : grid.directions()); ++k) {
    bond_coins_.emplace_back(HashKeys({key, k}), -std::expm1(-bond_gap * grid.factor(k)));
  }
}

inline void SameStateFlood::TossCoins(TileBatch& batch) {
  const int count = batch.count;
  const int directions = grid_.directions();
  batch.backward_shared = bond_coins_.size() == 1;
  if (batch.backward_shared) {
    batch.backward[0] = bond_coins_[0].Take((directions + 1) * count);
    for (int k = 0; k < directions; ++k) batch.forward[k] = batch.backward[0] + (k + 1) * count;
    return;
  }
  for (int k = 0; k < directions; ++k) {
    batch.forward[k] = bond_coins_[k].Take(2 * count);
    batch.backward[k] = batch.forward[k] + count;
  }
}

template <class Use>
int64_t SameStateFlood::WithTiles(int from, int to, Use use) {
  const int digits = spins_.digits();
  if (digits == 1) return use(Tiles<1>{this, spins_.records(), digits, from, from ^ to});
  if (digits == 2) return use(Tiles<2>{this, spins_.records(), digits, from, from ^ to});
  return use(Tiles<0>{this, spins_.records(), digits, from, from ^ to});
}

int64_t SameStateFlood::FlipFromSeed(TileSite seed, int from, int to) {
  return WithTiles(from, to, [&](auto tiles) {
    flood_.Offer(tiles, seed.tile, Word{1} << seed.bit);
    return flood_.Grow(tiles);
  });
}

int64_t SameStateFlood::FlipFromGhost(int from, int to) {
  return WithTiles(from, to, [&](auto tiles) {
    grid_.ForEachTile([&](TileRef tile) {
      flood_.Offer(tiles, tile, *ghost_coins_.Take(1) & grid_.Sites(tile));
    });
    return flood_.Grow(tiles);
  });
}

void SameStateFlood::Transfer(Archive& archive) {
  for (WordPool& coins : bond_coins_) coins.Transfer(archive);
  ghost_coins_.Transfer(archive);
}

}  // namespace wolff::internal
