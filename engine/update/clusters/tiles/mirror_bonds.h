#pragma once

#include <memory>

#include "engine/random/word_pool.h"
#include "engine/state/tiles/float_spins.h"
#include "engine/update/clusters/tiles/marked_flood.h"

namespace wolff::internal {

// The bonds of FloatSpins under a reflection. One between the projections a and b is open with
// probability 1 - x exp(-max(0, gap * factor * a * b)).
//
// For vectors that is good to (1 + |gap|) 2^-21. For states and heights, a random number that falls
// near the probability is compared again in double precision, so rounding has no effect at all.
class Mirrors {
 public:
  template <class Grid>
  struct SetupOn {
    const Grid& grid;
    FloatSpins& spins;
    double gap;
    double evertz_x;
    uint64_t key;
  };

  virtual ~Mirrors() = default;

  // The current move.
  Mirror& mirror() { return mirror_; }

  // Which of a tile's `sites` have an open bond to the ghost, under a field for which that bond's
  // cost over T is `gap` times the projection.
  virtual Word GhostBonds(TileRef tile, Word sites, double gap) = 0;

  void Transfer(Archive& archive) {
    randoms_.Transfer(archive);
    archive.Values(tie_breaker_.state());
  }

 protected:
  explicit Mirrors(uint64_t key) : randoms_(key, 0.5), tie_breaker_({key}) {}

  Mirror mirror_{};
  WordPool randoms_;
  Rng tie_breaker_;
};

// On a TileGrid.
class MirrorBonds : public Mirrors, public BondSource {
 public:
  using Setup = SetupOn<TileGrid>;
  using Flood = MarkedFlood;
  static std::unique_ptr<MirrorBonds> Create(const Setup& setup);

  // Reflects the flood's members, and returns the sum of the projections that they had.
  virtual double Reflect(const MarkedFlood& flood) = 0;

 protected:
  using Mirrors::Mirrors;
};

}  // namespace wolff::internal
