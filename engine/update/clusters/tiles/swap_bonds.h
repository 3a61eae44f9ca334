#pragma once

#include <vector>

#include "engine/random/word_pool.h"
#include "engine/state/tiles/packed_spins.h"
#include "engine/update/clusters/tiles/marked_flood.h"

namespace wolff::internal {

// The bonds of Ising and Potts spins, with couplings of either sign, when two states are swapped.
class SwapBonds : public BondSource {
 public:
  // `gap` is the cost, over T, of making equal spins differ across a bond of factor 1.
  SwapBonds(const TileGrid& grid, const PackedSpins& spins, double gap, uint64_t key);

  void SetStates(int a, int b) {
    a_ = a;
    b_ = b;
  }
  void DrawBonds(std::span<const TileRef> tiles, TileMarks* marks) override;
  void Transfer(Archive& archive);

 private:
  const TileGrid& grid_;
  const PackedSpins& spins_;
  double gap_;
  std::vector<WordPool> coins_;
  int a_ = 0;
  int b_ = 0;
};

}  // namespace wolff::internal
