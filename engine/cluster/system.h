#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/cluster/model.h"
#include "engine/lattice/graph.h"
#include "engine/random/rng.h"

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

// The general kernel: Wolff's algorithm with a ghost transformation, for any model on any graph.
// Not thread-safe.
template <Model M>
class System {
 public:
  using Spin = typename M::Spin;
  using Transform = typename M::Transform;
  using Move = typename M::Move;

  // The temperature must be positive. With `evertz_x` below 1, a bond of the graph joins with
  // probability 1 - x min(1, exp(-cost/T)).
  System(M model, Graph graph, double temperature, const Spin& start = Spin{}, double evertz_x = 1)
      : model_(std::move(model)),
        graph_(std::move(graph)),
        beta_(1 / temperature),
        evertz_gap_(-std::log(evertz_x)),
        spins_(graph_.sites(), start),
        frame_(model_.Identity()),
        marks_(graph_.sites()),
        members_(graph_.sites() + 1),
        reached_(kBondsPerBlock + graph_.largest_degree()) {
    if constexpr (requires { model_.FieldRange(); }) largest_gap_ = beta_ * model_.FieldRange();
    candidate_chance_ = -std::expm1(-largest_gap_);
  }

  // Flips one cluster, from a uniform seed and the model's own move.
  template <class Hooks = NoHooks>
  Cluster Step(Rng& rng, Hooks&& hooks = {}) {
    const auto seed = static_cast<Site>(rng.Below(graph_.sites()));
    return Flip(seed, DrawMove(model_, rng, spins_[seed], frame_), rng, hooks);
  }

  // Flips one cluster. The move acts on bare spins.
  template <class Hooks = NoHooks>
  Cluster Flip(Site seed, const Move& move, Rng& rng, Hooks&& hooks = {}) {
    if constexpr (requires { hooks.BeforeCluster(seed, move); }) hooks.BeforeCluster(seed, move);
    Cluster cluster;
    size_ = 0;
    Join(seed);
    bool whole = Grow(0, move, rng, hooks);
    if (whole && largest_gap_ > 0 && ReachesGhost(move, rng, hooks)) {
      cluster.holds_ghost = true;
      const int64_t grown = size_;
      whole = JoinFromGhost(move, rng, hooks) && Grow(grown, move, rng, hooks);
    }
    for (const Site site : std::span(members_).first(size_)) marks_[site] = Mark::kOutside;
    if (!whole) return {};
    cluster.size = size_;
    Apply(cluster, move, hooks);
    if constexpr (requires { hooks.AfterCluster(cluster); }) hooks.AfterCluster(cluster);
    return cluster;
  }

  // The physical spin: the bare one, seen from the ghost's frame.
  Spin spin(Site site) const { return model_.Act(frame_, spins_[site]); }

  // The total energy, field included.
  double Energy() const {
    double energy = 0;
    for (int64_t site = 0; site < graph_.sites(); ++site) {
      energy -= model_.Field(site, spin(site));
      for (const Graph::Link link : graph_.links(site)) {
        if (link.reversed) continue;
        energy -= graph_.weight(link) * model_.Coupling(spins_[site], spins_[link.site]);
      }
    }
    return energy;
  }

  // Makes each bare spin `restore(physical spin)` and the ghost the identity. A model of
  // floating-point spins calls it now and then, to remove the rounding that builds up.
  template <class Restore>
  void Rebase(Restore restore) {
    for (Spin& bare : spins_) bare = restore(model_.Act(frame_, bare));
    frame_ = model_.Identity();
  }

  std::span<Spin> bare_spins() { return spins_; }
  std::span<const Spin> bare_spins() const { return spins_; }
  // The inverse of the ghost's transform.
  Transform& frame() { return frame_; }
  const Transform& frame() const { return frame_; }
  const M& model() const { return model_; }
  const Graph& graph() const { return graph_; }

 private:
  // Not a char, whose stores the compiler must assume to change anything.
  enum class Mark : uint8_t { kOutside, kInside };
  static constexpr size_t kBondsPerBlock = 1024;

  void Join(Site site) {
    marks_[site] = Mark::kInside;
    members_[size_++] = site;
  }

  double BondCost(const Move& move, const Spin& inside, const Spin& outside) const {
    if constexpr (requires { model_.BondCost(move, inside, outside); }) {
      return model_.BondCost(move, inside, outside);
    } else {
      return model_.Coupling(inside, outside) - model_.Coupling(model_.Act(move, inside), outside);
    }
  }

  template <class Hooks>
  static bool Abandons(int64_t work, Hooks& hooks) {
    if constexpr (requires { hooks.ShouldAbandon(); }) {
      if (work % 4096 == 0) return hooks.ShouldAbandon();
    }
    return false;
  }

  // Tries the bonds of the members from `next` on, a block at a time. Nothing branches on a bond's
  // outcome, and no load waits for one, since the marks change only between blocks.
  template <class Hooks>
  bool Grow(int64_t next, const Move& move, Rng& rng, Hooks& hooks) {
    for (int64_t blocks = 0; next < size_;) {
      const Site* const end = TryBlock(next, move, rng, hooks);
      Mark* const marks = marks_.data();
      Site* tail = members_.data() + size_;
      for (const Site* reached = reached_.data(); reached != end; ++reached) {
        const Site site = *tail = *reached;
        // The next block will want these, and on a large graph they are not in the cache.
        __builtin_prefetch(graph_.links(site).data());
        __builtin_prefetch(graph_.links(site).data() + graph_.links(site).size());
        tail += std::exchange(marks[site], Mark::kInside) == Mark::kOutside;
      }
      size_ = tail - members_.data();
      if (Abandons(blocks += 16, hooks)) return false;
    }
    return true;
  }

  // Lists the far ends of open bonds in `reached_`, and returns the end of the list. It works on
  // local copies, which the compiler can keep in registers.
  template <class Hooks>
  Site* TryBlock(int64_t& next, const Move move, Rng& shared_rng, Hooks& hooks) {
    Rng rng = shared_rng;
    const Spin* const spins = spins_.data();
    const double beta = beta_;
    const double least_gap = evertz_gap_;
    const Site* member = members_.data() + next;
    const Site* const last = members_.data() + size_;
    Site* reached = reached_.data();
    for (size_t tried = 0; member != last && tried < kBondsPerBlock; ++member) {
      const Spin inside = spins[*member];
      const std::span<const Graph::Link> links = graph_.links(*member);
      tried += links.size();
      for (const Graph::Link link : links) {
        const double cost = graph_.weight(link) * BondCost(move, inside, spins[link.site]);
        const double wait = rng.Exponential() - least_gap;
        const bool open = (beta * cost > wait) | std::signbit(wait);
        if constexpr (requires { hooks.OnBond(Site{}, Site{}, cost, open); }) {
          if (marks_[link.site] == Mark::kOutside) hooks.OnBond(*member, link.site, cost, open);
        }
        *reached = link.site;
        reached += open;
      }
    }
    shared_rng = rng;
    next = member - members_.data();
    return reached;
  }

  template <class Hooks>
  static constexpr bool kWatchesGhostBonds = requires(Hooks& hooks) {
    hooks.OnGhostBond(Site{}, 0.0, true);
  };

  // A bond to the ghost is open with probability at most `candidate_chance_`. In a weak field we
  // jump from one candidate to the next, and accept each with the rest of its probability.
  template <class Hooks>
  bool Skips() const {
    return !kWatchesGhostBonds<Hooks> && largest_gap_ < 1;
  }

  template <class Hooks>
  int64_t NextCandidate(int64_t after, Rng& rng) const {
    if (!Skips<Hooks>()) return after + 1;
    const double jump = std::min(rng.Exponential() / largest_gap_, 2.0 * kMaxSites);
    return after + 1 + static_cast<int64_t>(jump);
  }

  template <class Hooks>
  bool GhostBondIsOpen(Site site, const Move& move, Rng& rng, Hooks& hooks) const {
    const double cost = GhostBondCost(model_, frame_, move, site, spins_[site]);
    const double gap = beta_ * cost;
    const bool open = Skips<Hooks>() ? gap > 0 && rng.Unit() * candidate_chance_ < -std::expm1(-gap)
                                     : gap > rng.Exponential();
    if constexpr (kWatchesGhostBonds<Hooks>) hooks.OnGhostBond(site, cost, open);
    return open;
  }

  template <class Hooks>
  bool ReachesGhost(const Move& move, Rng& rng, Hooks& hooks) const {
    for (int64_t i = -1; (i = NextCandidate<Hooks>(i, rng)) < size_;) {
      if (GhostBondIsOpen(members_[i], move, rng, hooks)) return true;
    }
    return false;
  }

  template <class Hooks>
  bool JoinFromGhost(const Move& move, Rng& rng, Hooks& hooks) {
    for (int64_t site = -1, tried = 0; (site = NextCandidate<Hooks>(site, rng)) < graph_.sites();) {
      if (marks_[site] == Mark::kOutside && GhostBondIsOpen(site, move, rng, hooks)) Join(site);
      if (Abandons(++tried, hooks)) return false;
    }
    return true;
  }

  template <class Hooks>
  void Apply(const Cluster& cluster, const Move& move, Hooks& hooks) {
    for (const Site site : std::span(members_).first(size_)) {
      const Spin after = model_.Act(move, spins_[site]);
      if constexpr (requires { hooks.OnSite(site, after, after); }) {
        hooks.OnSite(site, spins_[site], after);
      }
      spins_[site] = after;
    }
    if (!cluster.holds_ghost) return;
    if constexpr (requires { hooks.OnGhost(move); }) hooks.OnGhost(move);
    frame_ = model_.Compose(frame_, move);
  }

  M model_;
  Graph graph_;
  double beta_;
  double evertz_gap_;
  // The largest cost of a bond to the ghost, over T.
  double largest_gap_ = INFINITY;
  double candidate_chance_ = 1;
  std::vector<Spin> spins_;
  Transform frame_;
  std::vector<Mark> marks_;
  std::vector<Site> members_;
  std::vector<Site> reached_;
  int64_t size_ = 0;
};

}  // namespace wolff
