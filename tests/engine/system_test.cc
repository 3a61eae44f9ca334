// The library's interface, through a model of the test's own.

#include "engine/update/clusters/system.h"

#include <gtest/gtest.h>

#include <set>

#include "engine/lattice/lattice.h"

namespace wolff::testing {
namespace {

struct Signs {
  using Spin = int;
  using Transform = int;
  using Move = int;
  static int Identity() { return 1; }
  static int Act(int sign, int spin) { return sign * spin; }
  static int Compose(int a, int b) { return a * b; }
  static double Coupling(int s, int t) { return s * t; }
  double Field(Site, int spin) const { return field * spin; }
  double FieldRange() const { return 2 * std::abs(field); }
  static int DrawMove(Rng&, int) { return -1; }
  double field = 0;
};

// Follows the energy from the bonds that end up cut.
struct EnergyTracker {
  void BeforeCluster(Site, int) { *this = {energy, ghost_flips}; }
  void OnBond(Site, Site outside, double cost, bool) { bonds.emplace_back(outside, cost); }
  void OnGhostBond(Site site, double cost, bool) { ghost_bonds.emplace_back(site, cost); }
  void OnSite(Site site, int before, int after) {
    EXPECT_EQ(after, -before);
    EXPECT_TRUE(members.insert(site).second);
  }
  void OnGhost(int) { ++ghost_flips; }
  void AfterCluster(const Cluster& cluster) {
    EXPECT_EQ(cluster.size, std::ssize(members));
    for (const auto& [site, cost] : bonds) energy += members.contains(site) ? 0 : cost;
    for (const auto& [site, cost] : ghost_bonds) {
      energy += members.contains(site) == cluster.holds_ghost ? 0 : cost;
    }
  }

  double energy = 0;
  int ghost_flips = 0;
  std::set<Site> members;
  std::vector<std::pair<Site, double>> bonds;
  std::vector<std::pair<Site, double>> ghost_bonds;
};

TEST(SystemTest, HooksSeeEveryBondThatIsCut) {
  System system(Signs{0.1}, Lattice::Named("square", {9, 7})->BuildGraph(), 2.5, 1);
  Rng rng({1});
  EnergyTracker tracker{system.Energy()};
  for (int cluster = 0; cluster < 1000; ++cluster) {
    system.Step(rng, tracker);
    ASSERT_NEAR(tracker.energy, system.Energy(), 1e-9);
  }
  EXPECT_GT(tracker.ghost_flips, 100);
  EXPECT_LT(tracker.ghost_flips, 900);
}

TEST(SystemTest, FlipsTheClusterOfAChosenSeed) {
  const Edge edges[] = {{0, 1, 50}, {1, 2, 50}, {3, 4, 50}};
  System system(Signs{}, Graph::FromEdges(5, edges).value(), 1, 1);
  Rng rng({1});
  const Cluster cluster = system.Flip(2, -1, rng);
  EXPECT_EQ(cluster.size, 3);
  EXPECT_FALSE(cluster.holds_ghost);
  for (Site site = 0; site < 5; ++site) EXPECT_EQ(system.spin(site), site < 3 ? -1 : 1);
}

}  // namespace
}  // namespace wolff::testing
