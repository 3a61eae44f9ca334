#pragma once

#include <memory>
#include <vector>

#include "engine/random/word_pool.h"
#include "engine/state/tiles/packed_spins.h"
#include "engine/update/clusters/cells/cell_flood.h"
#include "engine/update/clusters/cells/sparse_swap_bonds.h"

namespace wolff::internal {

// As SwapBonds, on a CellGrid.
class CellSwapBonds : public CellBonds {
 public:
  CellSwapBonds(const CellGrid& grid, const PackedSpins& spins, double gap, uint64_t key);

  void SetStates(int a, int b) {
    a_ = a;
    b_ = b;
  }
  uint32_t* Reach(std::span<const uint32_t> sites, uint32_t* reached) override {
    return sparse_->Reach(sites, reached, a_, b_);
  }
  void DrawInner(TileRef tile, Word* open) override;
  void Cross(TileRef tile, const Word* joined, CellFlood& flood) override;
  void Transfer(Archive& archive);

 private:
  // The sites in each of the two states.
  struct Pair {
    Word a;
    Word b;
  };
  struct Link {
    int atom;
    // Every site if the bond favours unequal spins.
    Word opposes;
  };

  Pair StatesOf(TileRef patch) const;
  // A word for each of the cell's bonds.
  const Word* TossCoins();

  const CellGrid& grid_;
  const PackedSpins& spins_;
  std::vector<Link> links_;
  // One for each strength of bond.
  std::vector<WordPool> coins_;
  std::vector<int> coins_of_bond_;
  std::vector<Word> tossed_;
  std::vector<Pair> own_;
  // By link: the sites whose bond is open if its far end is in each state.
  std::vector<Pair> tried_;
  std::unique_ptr<SparseSwapBonds> sparse_;
  int a_ = 0;
  int b_ = 0;
};

}  // namespace wolff::internal
