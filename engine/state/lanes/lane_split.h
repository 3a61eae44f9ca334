#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/lattice/lattice.h"

namespace wolff::internal {

// The number of lanes is the same on every instruction set, so that the series is too.
inline constexpr int kFloatLaneCount = 16;
inline constexpr int kBitLaneCount = 512;

// A regular lattice cut into equal boxes, one for each SIMD lane. The same site of every box makes
// up a *slot*. Those sites are too far apart to interact, so they can be updated at once.
struct LaneSplit {
  struct Axis {
    // Which of the lattice's axes it is.
    int index = 0;
    // Cells along the lattice, and along a box. The last box may be cut short.
    int64_t cells = 1;
    int64_t length = 1;
    int boxes = 1;
    // The step in the lane's number from a box to the next.
    int lane_stride = 1;
    // The longest step of a bond.
    int reach = 0;

    int64_t last_length() const { return cells - (boxes - 1) * length; }
    // The largest power of 2, up to a tile's side, at whose multiples every box starts.
    int Alignment(int tile_side) const;
  };

  // The split that takes the least work. `layer_axis` comes last, and with kBitLaneCount lanes each
  // of its layers of boxes starts at a whole byte. Stored runs rely on the choice, so it must not
  // change. Empty if the margins would outweigh the lattice, as in many dimensions.
  static std::optional<LaneSplit> Choose(const Lattice& lattice, int width, int layer_axis);

  int64_t slots() const;
  // Slots, and the margin round them that holds copies of the neighbouring boxes' spins.
  int64_t places() const;
  // The slots of one atom that fall in a single tile in every lane.
  int SlotsPerTile() const;

  int width = 0;
  int atoms = 1;
  std::vector<Axis> axes;
};

}  // namespace wolff::internal
