#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/random/rng.h"
#include "engine/state/graph_spins.h"
#include "engine/update/clusters/cluster.h"

namespace wolff::internal {

// Grows and flips the clusters of any model on any graph, a bond at a time.
template <Model M>
class GraphGrower {
 public:
  using Spin = typename M::Spin;
  using Move = typename M::Move;

  GraphGrower(const GraphSpins<M>& spins, double temperature, double evertz_x)
      : beta_(1 / temperature),
        evertz_gap_(-std::log(evertz_x)),
        largest_gap_(beta_ * FieldRangeOf(spins.model)),
        candidate_chance_(-std::expm1(-largest_gap_)),
        marks_(spins.graph.sites()),
        members_(spins.graph.sites() + 1),
        reached_(kBondsPerBlock + spins.graph.largest_degree()) {}

  // These two are as System's. The spins are those that it was made for, or a copy.
  template <class Hooks>
  Cluster Step(GraphSpins<M>& spins, Rng& rng, Hooks& hooks) {
    const auto seed = static_cast<Site>(rng.Below(spins.graph.sites()));
    return Flip(spins, seed, DrawMove(spins.model, rng, spins.bare[seed], spins.frame), rng, hooks);
  }

  template <class Hooks>
  Cluster Flip(GraphSpins<M>& spins, Site seed, const Move& move, Rng& rng, Hooks& hooks) {
    on_ = &spins;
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

 private:
  // Not a char, whose stores the compiler must assume to change anything.
  enum class Mark : uint8_t { kOutside, kInside };
  static constexpr size_t kBondsPerBlock = 1024;

  void Join(Site site) {
    marks_[site] = Mark::kInside;
    members_[size_++] = site;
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
        __builtin_prefetch(on_->graph.links(site).data());
        __builtin_prefetch(on_->graph.links(site).data() + on_->graph.links(site).size());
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
    const Spin* const spins = on_->bare.data();
    const M& model = on_->model;
    const Graph& graph = on_->graph;
    const double beta = beta_;
    const double least_gap = evertz_gap_;
    const Site* member = members_.data() + next;
    const Site* const last = members_.data() + size_;
    Site* reached = reached_.data();
    for (size_t tried = 0; member != last && tried < kBondsPerBlock; ++member) {
      const Spin inside = spins[*member];
      const std::span<const Graph::Link> links = graph.links(*member);
      tried += links.size();
      for (const Graph::Link link : links) {
        const double cost = graph.weight(link) * BondCostOf(model, move, inside, spins[link.site]);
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
    const double cost = GhostBondCost(on_->model, on_->frame, move, site, on_->bare[site]);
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
    for (int64_t site = -1, tried = 0;
         (site = NextCandidate<Hooks>(site, rng)) < on_->graph.sites();) {
      if (marks_[site] == Mark::kOutside && GhostBondIsOpen(site, move, rng, hooks)) Join(site);
      if (Abandons(++tried, hooks)) return false;
    }
    return true;
  }

  template <class Hooks>
  void Apply(const Cluster& cluster, const Move& move, Hooks& hooks) {
    for (const Site site : std::span(members_).first(size_)) {
      const Spin after = on_->model.Act(move, on_->bare[site]);
      if constexpr (requires { hooks.OnSite(site, after, after); }) {
        hooks.OnSite(site, on_->bare[site], after);
      }
      on_->bare[site] = after;
    }
    if (!cluster.holds_ghost) return;
    if constexpr (requires { hooks.OnGhost(move); }) hooks.OnGhost(move);
    on_->frame = on_->model.Compose(on_->frame, move);
  }

  double beta_;
  double evertz_gap_;
  // The largest cost of a bond to the ghost, over T.
  double largest_gap_;
  double candidate_chance_;
  std::vector<Mark> marks_;
  std::vector<Site> members_;
  std::vector<Site> reached_;
  int64_t size_ = 0;
  // Those of the current Flip.
  GraphSpins<M>* on_ = nullptr;
};

}  // namespace wolff::internal
