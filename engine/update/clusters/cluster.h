#pragma once

#include <cstdint>

namespace wolff {

struct Cluster {
  // Sites flipped, without the ghost.
  int64_t size = 0;
  bool holds_ghost = false;
};

// A hooks object defines any of these. Those it lacks cost nothing. A cluster is grown whole before
// any spin changes. `cost` is the rise in the bond's energy if only one of its ends moves.
//
//   BeforeCluster(Site seed, const Move&)
//   OnBond(Site inside, Site outside, double cost, bool open)    for each bond that is tried
//   OnGhostBond(Site site, double cost, bool open)               likewise; turns skipping off
//   OnSite(Site site, const Spin& before, const Spin& after)     as each site is flipped
//   OnGhost(const Move&)                                         as the ghost is flipped
//   AfterCluster(const Cluster&)
//   bool ShouldAbandon()        asked as a large cluster grows; if true, nothing is flipped
struct NoHooks {};

}  // namespace wolff
