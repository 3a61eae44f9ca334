#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/lattice/colouring.h"
#include "engine/lattice/disorder.h"
#include "engine/run/tempering/rungs.h"
#include "engine/update/local/replica_sweeps.h"

namespace wolff::internal {
namespace {

// Enough to repay the summing of the energy and the swaps.
constexpr int kSweepsPerTurn = 16;
constexpr float kSpinUp = 1;
constexpr float kSpinDown = -1;

// `offset` takes the part of the energy that no spin changes.
IsingGraph ListIsingGraph(const Graph& bonds, const State& state, double& offset) {
  const double coupling = state.CouplingOf(&kSpinUp, &kSpinUp);
  IsingGraph graph;
  bool whole = bonds.largest_degree() <= IsingGraph::kMostLevels;
  // By site: the count of batches when it joined one.
  std::vector<size_t> batch_of(bonds.sites());
  for (const Site site : SitesByColour(bonds)) {
    const double up = state.FieldOf(site, &kSpinUp);
    const double down = state.FieldOf(site, &kSpinDown);
    offset -= (up + down) / 2;
    whole = whole && up == down;
    bool fits = !graph.batches.empty() && graph.batches.back() < IsingGraph::kLargestBatch;
    IsingGraph::Node node = {site, 0, static_cast<float>((up - down) / 2)};
    for (const Graph::Link link : bonds.links(site)) {
      const double bond = coupling * bonds.weight(link);
      if (link.site == site) offset -= bond / 2;
      if (link.site == site || bond == 0) continue;
      if (graph.links.empty()) graph.unit = std::abs(bond);
      whole = whole && std::abs(bond) == graph.unit;
      fits = fits && batch_of[link.site] != graph.batches.size();
      graph.links.push_back({link.site, static_cast<float>(bond), bond > 0 ? 0x10001 : -1});
      ++node.links;
    }
    graph.nodes.push_back(node);
    if (!fits) graph.batches.push_back(0);
    ++graph.batches.back();
    batch_of[site] = graph.batches.size();
  }
  if (!whole) graph.unit = 0;
  return graph;
}

// Replicas stay in their lanes, and the temperatures travel between them.
template <class Number>
class IsingRungs final : public Rungs {
 public:
  IsingRungs(const Workbench& bench, int copies, Graph bonds, IsingGraph graph, double offset)
      : bench_(bench),
        copies_(copies),
        sites_(bench.sites()),
        bonds_(std::move(bonds)),
        // Houdayer's clusters percolate, and so do nothing, with more neighbours.
        exchanges_(copies == 2 && bench.run.lattice.size().size() == 2 &&
                   bonds_.largest_degree() <= 4),
        rng_(bench.Generator(Workbench::User::kRungs, 0)),
        graph_(std::move(graph)),
        offset_(offset) {}

  int Rounded(int wanted, int least) const override {
    const int whole = wanted / kReplicaLanes * kReplicaLanes;
    return whole >= least && 4 * wanted <= 5 * whole ? whole : whole + kReplicaLanes;
  }

  void Place(const std::vector<double>& temperatures, const std::vector<int>& sources) override {
    const size_t slots = copies_ * temperatures.size();
    std::vector<std::unique_ptr<Block>> blocks;
    ++placings_;
    for (size_t first = 0; first < slots; first += kReplicaLanes) {
      const uint64_t key =
          bench_.Generator(Workbench::User::kRungs, placings_ << 20 | first).Bits();
      ReplicaLanes<Number> up;
      up.fill(1);
      blocks.push_back(std::make_unique<Block>(
          Block{.spins = std::vector(sites_, up), .pool = WordPool(key, 0.5), .rng = Rng({key})}));
    }
    for (size_t slot = 0; slot < sources.size(); ++slot) {
      for (int64_t site = 0; site < sites_; ++site) {
        blocks[slot / kReplicaLanes]->spins[site][slot % kReplicaLanes] = Spin(sources[slot], site);
      }
    }
    blocks_ = std::move(blocks);
    temperatures_ = temperatures;
    lanes_.resize(slots);
    std::iota(lanes_.begin(), lanes_.end(), 0);
  }

  void Hold(int slot, State& state) override {
    std::vector<float> spins(sites_);
    state.ReadSpins(0, spins);
    for (int64_t site = 0; site < sites_; ++site) Spin(slot, site) = spins[site] > 0 ? 1 : -1;
  }
  void Show(int slot, State& state) const override {
    const Lane lane = LaneOf(slot);
    state.Fill([&](Site site) { return lane[site] > 0 ? &kSpinUp : &kSpinDown; });
  }
  void Read(int slot, State&, std::span<float> spins) const override {
    const Lane lane = LaneOf(slot);
    for (int64_t site = 0; site < sites_; ++site) spins[site] = lane[site];
  }
  void Swap(int slot, int other) override { std::swap(lanes_[slot], lanes_[other]); }

  absl::StatusOr<int64_t> Turn(bool, Executor* executor, std::span<double> energies) override {
    const int rungs = static_cast<int>(temperatures_.size());
    for (int rung = 0; exchanges_ && rung < rungs; ++rung) {
      ExchangeCluster(LaneOf(rung), LaneOf(rungs + rung));
    }
    for (size_t slot = 0; slot < lanes_.size(); ++slot) {
      blocks_[lanes_[slot] / kReplicaLanes]->betas[lanes_[slot] % kReplicaLanes] =
          1 / temperatures_[slot % rungs];
    }
    ForEachOn(executor, static_cast<int>(blocks_.size()),
              [this](int block) { SweepReplicas(graph_, kSweepsPerTurn, *blocks_[block]); });
    for (size_t slot = 0; slot < lanes_.size(); ++slot) {
      energies[slot] =
          offset_ + blocks_[lanes_[slot] / kReplicaLanes]->energies[lanes_[slot] % kReplicaLanes];
    }
    return kSweepsPerTurn * sites_ * std::ssize(lanes_);
  }

  double turn_seconds() const override {
    const double sweep = (0.16 * sites_ + 0.015 * static_cast<double>(graph_.links.size())) *
                         (graph_.unit > 0 ? 1 : 3);
    return static_cast<double>(lanes_.size()) *
           (kSweepsPerTurn * sweep + (exchanges_ ? sites_ : 0) + 30) / kWeightPerSecond;
  }
  double sweeps_per_turn() const override { return kSweepsPerTurn; }

  void Transfer(Archive& archive) override {
    TransferGenerator(rng_, archive);
    const int64_t placed = placings_;
    archive.Counts(1 << 20, placings_);
    if (placings_ != placed) {
      --placings_;
      Place(std::vector(temperatures_), {});
    }
    const std::vector<int> lanes = lanes_;
    archive.Span(std::span(lanes_));
    archive.Require(std::ranges::is_permutation(lanes, lanes_));
    for (const auto& block : blocks_) {
      block->pool.Transfer(archive);
      TransferGenerator(block->rng, archive);
      for (ReplicaLanes<Number>& site : block->spins) {
        uint16_t down = 0;
        for (int lane = 0; lane < kReplicaLanes; ++lane) down |= (site[lane] < 0 ? 1 : 0) << lane;
        archive.Values(down);
        for (int lane = 0; lane < kReplicaLanes; ++lane) {
          site[lane] = (down >> lane & 1) != 0 ? -1 : 1;
        }
      }
    }
  }

 private:
  using Block = ReplicaBlock<Number>;
  // One replica's spins.
  struct Lane {
    ReplicaLanes<Number>* spins;
    int lane;
    Number& operator[](Site site) const { return spins[site][lane]; }
  };

  Lane LaneOf(int slot) const {
    return {blocks_[lanes_[slot] / kReplicaLanes]->spins.data(), lanes_[slot] % kReplicaLanes};
  }
  Number& Spin(int slot, Site site) const { return LaneOf(slot)[site]; }

  // Houdayer's move, Eur. Phys. J. B 22, 479 (2001): two replicas exchange a connected region in
  // which they differ, which leaves the sum of their energies unchanged.
  void ExchangeCluster(Lane a, Lane b) {
    const auto differ = [&](Site site) { return a[site] != b[site]; };
    const auto seed = static_cast<Site>(rng_.Below(sites_));
    if (!differ(seed)) return;
    // A site of the cluster is marked by its first replica's having flipped.
    cluster_ = {seed};
    a[seed] = -a[seed];
    for (size_t next = 0; next < cluster_.size(); ++next) {
      for (const Graph::Link link : bonds_.links(cluster_[next])) {
        if (!differ(link.site)) continue;
        a[link.site] = -a[link.site];
        cluster_.push_back(link.site);
      }
    }
    for (const Site site : cluster_) b[site] = -b[site];
  }

  Workbench bench_;
  int copies_;
  int64_t sites_;
  Graph bonds_;
  bool exchanges_;
  Rng rng_;
  IsingGraph graph_;
  double offset_;

  int64_t placings_ = 0;
  std::vector<double> temperatures_;
  std::vector<std::unique_ptr<Block>> blocks_;
  // By slot, counting through the blocks.
  std::vector<int> lanes_;
  std::vector<Site> cluster_;
};

}  // namespace

std::unique_ptr<Rungs> MakeIsingRungs(const Workbench& bench, const Starts& starts, int copies) {
  // Single precision resolves the energy of such a system at such a temperature.
  constexpr int64_t kMostBonds = 1 << 18;
  const bool suits = bench.run.factory.spins.kind == "sign" && bench.tuned() &&
                     bench.config.kernel != "general" && starts.glassy() &&
                     bench.run.lattice.bonds() + bench.sites() <= kMostBonds &&
                     bench.config.temperature >= 1e-3 * starts.hot();
  if (!suits) return nullptr;
  Graph bonds = bench.run.lattice.BuildGraph(Disorder(bench.config).bonds());
  double offset = 0;
  IsingGraph graph = ListIsingGraph(bonds, bench.state(), offset);
  if (graph.unit > 0) {
    return std::make_unique<IsingRungs<int16_t>>(bench, copies, std::move(bonds), std::move(graph),
                                                 offset);
  }
  return std::make_unique<IsingRungs<float>>(bench, copies, std::move(bonds), std::move(graph),
                                             offset);
}

}  // namespace wolff::internal
