#include "engine/update/clusters/tiles/swap_bonds.h"

#include <cmath>

namespace wolff::internal {

SwapBonds::SwapBonds(const TileGrid& grid, const PackedSpins& spins, double gap, uint64_t key)
    : grid_(grid), spins_(spins), gap_(gap) {
  for (int k = 0; k < grid.directions(); ++k) {
    coins_.emplace_back(HashKeys({key, static_cast<uint64_t>(k)}),
                        -std::expm1(-std::abs(gap * grid.factor(k))));
  }
}

void SwapBonds::DrawBonds(std::span<const TileRef> tiles, TileMarks* marks) {
  grid_.WithShape([&]<class Shape>(Shape) {
    Unroll<Shape::kDirections>([&](auto direction) {
      // The states at the far end of a bond that the swap of the near end would make unhappy.
      const bool ferromagnetic = gap_ * grid_.factor(direction) > 0;
      const int partner_of_a = ferromagnetic ? a_ : b_;
      const int partner_of_b = ferromagnetic ? b_ : a_;
      for (const TileRef tile : tiles) {
        Word beside_a = 0;
        Word beside_b = 0;
        for (const BondGroup& group : grid_.Bonds<Shape, direction>(tile, kWholeTile)) {
          beside_a |= group.FarEnds(spins_.InState(group.tile, partner_of_a));
          beside_b |= group.FarEnds(spins_.InState(group.tile, partner_of_b));
        }
        const Word happy =
            (spins_.InState(tile, a_) & beside_a) | (spins_.InState(tile, b_) & beside_b);
        marks[TileIndex(tile)].open[direction] = happy & *coins_[direction].Take(1);
      }
    });
  });
}

void SwapBonds::Transfer(Archive& archive) {
  for (WordPool& coins : coins_) coins.Transfer(archive);
}

}  // namespace wolff::internal
