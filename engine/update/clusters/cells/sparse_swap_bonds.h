#pragma once

#include <memory>
#include <span>

#include "engine/random/word_pool.h"
#include "engine/state/cells/cell_grid.h"
#include "engine/state/tiles/packed_spins.h"

namespace wolff::internal {

// The part of CellSwapBonds that is compiled for each instruction set.
class SparseSwapBonds {
 public:
  static std::unique_ptr<SparseSwapBonds> Create(const CellGrid& grid, const PackedSpins& spins,
                                                 double gap, uint64_t key);
  virtual ~SparseSwapBonds() = default;

  // As CellBonds::Reach, when the states a and b are swapped.
  virtual uint32_t* Reach(std::span<const uint32_t> sites, uint32_t* reached, int a, int b) = 0;

  void Transfer(Archive& archive) { randoms_.Transfer(archive); }

 protected:
  explicit SparseSwapBonds(uint64_t key) : randoms_(key, 0.5) {}

  WordPool randoms_;
};

}  // namespace wolff::internal
