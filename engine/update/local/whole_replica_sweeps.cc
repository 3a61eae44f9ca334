// Where all bonds are equally strong, a move's cost is a small whole number, so sixteen replicas
// fit in 256 bits. A chance is compared with 16 random bits, and only a tie draws more.

#include <algorithm>
#include <cmath>
#include <cstring>

#include "engine/update/local/replica_sweeps.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/local/whole_replica_sweeps.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using WholeTag = hn::CappedTag<int16_t, kReplicaLanes>;
using Wholes = hn::Vec<WholeTag>;
inline constexpr WholeTag kWholes;
inline constexpr int kWholeLanes = hn::MaxLanes(kWholes);

// The chances of a flip, by the level k = s (sum of the neighbours' signed spins), which costs 2 k
// units. The first entry is for all k up to 0.
struct LevelChances {
  LevelChances(const IsingGraph& graph, const ReplicaLanes<double>& betas) {
    unsigned present = 1;
    for (const IsingGraph::Node& node : graph.nodes) present |= 0x55555555U >> (30 - node.links);
    for (int level = 0; level <= IsingGraph::kMostLevels; ++level) {
      if ((present >> level & 1) == 0) continue;
      for (int lane = 0; lane < kReplicaLanes; ++lane) {
        const double scaled =
            0x1p16 * kLargestReplicaChance * std::exp(-2 * level * graph.unit * betas[lane]);
        below[count][lane] = static_cast<int16_t>(level - 1);
        thresholds[count][lane] = static_cast<int16_t>(static_cast<int>(scaled) + INT16_MIN);
        fractions[count][lane] = scaled - std::floor(scaled);
      }
      ++count;
    }
  }

  int count = 0;
  ReplicaLanes<int16_t> below[IsingGraph::kMostLevels + 1];
  ReplicaLanes<int16_t> thresholds[IsingGraph::kMostLevels + 1];
  ReplicaLanes<double> fractions[IsingGraph::kMostLevels + 1];
};

HWY_INLINE Wholes LevelOf(const IsingGraph::Link* link, uint32_t links,
                          const ReplicaLanes<int16_t>* spins, int lane, Wholes spin) {
  Wholes field = hn::Zero(kWholes);
  for (uint32_t k = 0; k < links; ++k) {
#if HWY_TARGET == HWY_SCALAR
    const Wholes sign = hn::Set(kWholes, static_cast<int16_t>(link[k].signs));
#else
    // Spreading 32 bits is a plain load, and spreading 16 is not.
    const Wholes sign =
        hn::BitCast(kWholes, hn::Set(hn::Repartition<int32_t, WholeTag>(), link[k].signs));
#endif
    field += sign * hn::Load(kWholes, spins[link[k].site].data() + lane);
  }
  return field * spin;
}

HWY_NOINLINE void BreakTies(const LevelChances& chances, const int16_t* levels,
                            const int16_t* draws, int first, int16_t* spins, Rng& rng) {
  for (int lane = first; lane < first + kWholeLanes; ++lane) {
    int entry = 0;
    while (entry + 1 < chances.count && levels[lane] > chances.below[entry + 1][lane]) ++entry;
    int16_t draw = 0;
    std::memcpy(&draw, draws + lane, sizeof draw);
    if (draw == chances.thresholds[entry][lane] && rng.Unit() < chances.fractions[entry][lane]) {
      spins[lane] = static_cast<int16_t>(-spins[lane]);
    }
  }
}

// kLinks is that of every site, or 0 if they differ.
template <int kLinks>
void SweepOnce(const IsingGraph& graph, const LevelChances& chances,
               ReplicaBlock<int16_t>& replicas) {
  constexpr int kSitesPerDraw = 64;
  const int count = kLinks > 0 ? kLinks / 2 + 1 : chances.count;
  ReplicaLanes<int16_t>* spins = replicas.spins.data();
  const IsingGraph::Link* link = graph.links.data();
  const IsingGraph::Node* const last = graph.nodes.data() + graph.nodes.size();
  for (const IsingGraph::Node* node = graph.nodes.data(); node < last;) {
    const int sites = static_cast<int>(std::min<ptrdiff_t>(kSitesPerDraw, last - node));
    const auto* draws =
        reinterpret_cast<const int16_t*>(replicas.pool.Take(sites * kReplicaLanes / 4));
    for (const IsingGraph::Node* end = node + sites; node < end; ++node, draws += kReplicaLanes) {
      const uint32_t links = kLinks > 0 ? kLinks : node->links;
      int16_t* own = spins[node->site].data();
      for (int lane = 0; lane < kReplicaLanes; lane += kWholeLanes) {
        const Wholes spin = hn::Load(kWholes, own + lane);
        const Wholes level = LevelOf(link, links, spins, lane, spin);
        Wholes threshold = hn::Load(kWholes, chances.thresholds[0].data() + lane);
        for (int entry = 1; entry < count; ++entry) {
          threshold =
              hn::IfThenElse(level > hn::Load(kWholes, chances.below[entry].data() + lane),
                             hn::Load(kWholes, chances.thresholds[entry].data() + lane), threshold);
        }
        const Wholes draw = hn::LoadU(kWholes, draws + lane);
        // 1 and -1 differ in all bits but the lowest.
        hn::Store(spin ^ hn::IfThenElseZero(draw < threshold, hn::Set(kWholes, -2)), kWholes,
                  own + lane);
        if (HWY_LIKELY(hn::AllFalse(kWholes, draw == threshold))) continue;
        ReplicaLanes<int16_t> levels;
        hn::Store(level, kWholes, levels.data() + lane);
        BreakTies(chances, levels.data(), draws, lane, own, replicas.rng);
      }
      link += links;
    }
  }
}

void SumWholeReplicas(const IsingGraph& graph, ReplicaBlock<int16_t>& replicas) {
  constexpr size_t kSitesPerSum = INT16_MAX / IsingGraph::kMostLevels;
  const ReplicaLanes<int16_t>* spins = replicas.spins.data();
  for (int first = 0; first < kReplicaLanes; first += kWholeLanes) {
    int64_t twice[kWholeLanes] = {};
    const IsingGraph::Link* link = graph.links.data();
    for (size_t next = 0; next < graph.nodes.size();) {
      Wholes sum = hn::Zero(kWholes);
      for (const size_t end = std::min(next + kSitesPerSum, graph.nodes.size()); next < end;
           ++next) {
        const IsingGraph::Node& node = graph.nodes[next];
        sum += LevelOf(link, node.links, spins, first,
                       hn::Load(kWholes, spins[node.site].data() + first));
        link += node.links;
      }
      ReplicaLanes<int16_t> sums;
      hn::Store(sum, kWholes, sums.data());
      for (int lane = 0; lane < kWholeLanes; ++lane) twice[lane] += sums[lane];
    }
    for (int lane = 0; lane < kWholeLanes; ++lane) {
      replicas.energies[first + lane] = -0.5 * graph.unit * static_cast<double>(twice[lane]);
    }
  }
}

void SweepWholeReplicas(const IsingGraph& graph, int sweeps, ReplicaBlock<int16_t>& replicas) {
  const LevelChances chances(graph, replicas.betas);
  const auto all_have = [&](uint32_t links) {
    return std::ranges::all_of(graph.nodes, [&](const auto& node) { return node.links == links; });
  };
  const auto sweep_once = all_have(6) ? SweepOnce<6> : all_have(4) ? SweepOnce<4> : SweepOnce<0>;
  for (int sweep = 0; sweep < sweeps; ++sweep) sweep_once(graph, chances, replicas);
  SumWholeReplicas(graph, replicas);
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(SweepWholeReplicas);

void SweepReplicas(const IsingGraph& graph, int sweeps, ReplicaBlock<int16_t>& replicas) {
  HWY_DYNAMIC_DISPATCH(SweepWholeReplicas)(graph, sweeps, replicas);
}

}  // namespace wolff::internal
#endif
