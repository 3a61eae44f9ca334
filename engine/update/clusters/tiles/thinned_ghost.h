#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "engine/base/abort_check.h"
#include "engine/random/word_pool.h"
#include "engine/state/tiles/grid.h"

namespace wolff::internal {

// The ghost's bonds under any field. Coins pick candidates with the largest probability that a bond
// can have; only these are evaluated, in batches, and each is kept with the rest of its own.
//
// `costs(std::span<const TileSite>, double*)` gives the GhostBondCost of at most kBatch sites.
class ThinnedGhost {
 public:
  static constexpr int kBatch = 64;

  ThinnedGhost(double beta, double field_range, uint64_t key)
      : beta_(beta), chance_(-std::expm1(-beta * field_range)), coins_(key, chance_) {}

  // Whether a member of the cluster has an open bond to the ghost.
  template <class Flood, class Costs>
  bool Reached(const Flood& flood, Rng& rng, Costs costs) {
    bool reached = false;
    const auto note = [&](TileSite, bool open) { reached |= open; };
    for (const TileRef tile : flood.touched()) {
      Collect(tile, flood.Members(tile));
      if (count_ >= kBatch) Decide(kBatch, rng, costs, note);
      if (reached) break;
    }
    if (!reached) Decide(count_, rng, costs, note);
    count_ = 0;
    return reached;
  }

  // Offers the flood each other site that has one.
  template <class Grid, class Flood, class Costs>
  void Recruit(const Grid& grid, Flood& flood, Rng& rng, AbortCheck& abort, Costs costs) {
    const auto offer = [&](TileSite place, bool open) {
      flood.Offer(place.tile, Word{open} << place.bit);
    };
    grid.ForEachTile([&](TileRef tile) {
      if (TileIndex(tile) % 4096 == 4095 ? abort.Poll() : abort.aborted()) return;
      Collect(tile, grid.Sites(tile) & ~flood.Members(tile));
      if (count_ >= kBatch) Decide(kBatch, rng, costs, offer);
    });
    Decide(count_, rng, costs, offer);
  }

  void Transfer(Archive& archive) { coins_.Transfer(archive); }

 private:
  void Collect(TileRef tile, Word sites) {
    int count = count_;
    for (sites &= *coins_.Take(1); sites != 0; sites &= sites - 1) {
      candidates_[count++] = {tile, std::countr_zero(sites)};
    }
    count_ = count;
  }

  // Decides the last `count` candidates.
  template <class Costs, class Report>
  void Decide(int count, Rng& shared_rng, Costs& costs, Report& report) {
    if (count == 0) return;
    count_ -= count;
    const std::span<const TileSite> batch(candidates_ + count_, count);
    double cost[kBatch];
    costs(batch, cost);
    Rng rng = shared_rng;
    for (int i = 0; i < count; ++i) report(batch[i], IsOpen(beta_ * cost[i], rng));
    shared_rng = rng;
  }

  bool IsOpen(double gap, Rng& rng) const {
    if (chance_ == 1) return gap > rng.Exponential();
    // Successive Taylor sums bracket 1 - exp(-gap), and nearly always settle it. For a negative gap
    // both are negative.
    const double draw = rng.Unit() * chance_;
    const double upper = gap * (1 - gap * (1.0 / 2 - gap * (1.0 / 6)));
    const double lower = upper - (gap * gap) * (gap * gap) * (1.0 / 24);
    if ((draw >= lower) & (draw < upper)) [[unlikely]] {
      return draw < -std::expm1(-gap);
    }
    return draw < lower;
  }

  double beta_;
  double chance_;
  WordPool coins_;
  TileSite candidates_[kBatch + kTileSites] = {};
  int count_ = 0;
};

}  // namespace wolff::internal
