#include "engine/lattice/lattice.h"

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "engine/lattice/colouring.h"
#include "engine/models/site_field.h"
#include "engine/state/tiles/grid.h"

namespace wolff::testing {
namespace {

using namespace internal;

TEST(LatticeTest, HasTheRightCoordinationAndBondLength) {
  for (const auto& [name, dimensions, degree, length] : {std::tuple{"hypercubic", 1, 2, 1.0},
                                                         {"cubic", 3, 6, 1.0},
                                                         {"triangular", 2, 6, 1.0},
                                                         {"honeycomb", 2, 3, 1 / std::sqrt(3)},
                                                         {"kagome", 2, 4, 0.5},
                                                         {"bcc", 3, 8, std::sqrt(3) / 2},
                                                         {"fcc", 3, 12, std::sqrt(0.5)}}) {
    const std::vector<int64_t> size(dimensions, 4);
    const Graph periodic = Lattice::Named(name, size)->BuildGraph();
    const Lattice open = Lattice::Named(name, size, {"open"}).value();
    const Graph graph = open.BuildGraph();
    for (Site site = 0; site < graph.sites(); ++site) {
      EXPECT_EQ(periodic.links(site).size(), degree) << name;
      for (const Graph::Link link : graph.links(site)) {
        const auto a = open.Position(site);
        const auto b = open.Position(link.site);
        EXPECT_NEAR(std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]), length, 1e-12) << name;
        EXPECT_TRUE(!open.bipartite() || open.Sublattice(site) != open.Sublattice(link.site));
      }
    }
  }
}

TEST(LatticeTest, KnowsFrustrationWithoutBuildingItself) {
  for (const char* name : {"square", "triangular", "honeycomb", "kagome"}) {
    for (int code = 0; code < 64; ++code) {
      const auto sign = [&](int bit) { return (code >> bit) % 2 == 0 ? 1.0 : -1.0; };
      std::vector<double> factors = {sign(0), sign(1), sign(2)};
      if (name == std::string("square")) factors.pop_back();
      const Lattice lattice = Lattice::Named(name, {6 + code / 8 % 2, 4 + code / 16 % 2},
                                             {code < 32 ? "periodic" : "open"}, factors)
                                  .value();
      const Colouring colouring = ColourSites(lattice.BuildGraph(), [](double w) { return w < 0; });
      EXPECT_EQ(lattice.Frustrated(1), colouring.signs.empty()) << name << code;
    }
  }
}

TEST(LatticeTest, FindsItsTwoHalvesFromItsCell) {
  for (const auto& [name, size, boundary, bipartite] :
       {std::tuple<const char*, std::vector<int64_t>, const char*, bool>{
            "square", {4, 6}, "periodic", true},
        {"square", {4, 5}, "periodic", false},
        {"square", {3, 5}, "open", true},
        {"cubic", {4, 1, 2}, "periodic", true},
        {"honeycomb", {3, 5}, "periodic", true},
        {"bcc", {3, 1, 2}, "periodic", true},
        {"triangular", {6, 6}, "open", false},
        {"kagome", {2, 2}, "periodic", false},
        {"fcc", {2, 2, 2}, "periodic", false},
        {"complete", {2}, "open", true},
        {"complete", {3}, "open", false}}) {
    const Lattice lattice = Lattice::Named(name, size, {boundary}).value();
    ASSERT_EQ(lattice.bipartite(), bipartite) << name;
    const std::vector<int8_t> signs =
        ColourSites(lattice.BuildGraph(), [](double) { return true; }).signs;
    ASSERT_EQ(signs.empty(), !bipartite) << name;
    for (Site site = 0; site < signs.size(); ++site)
      EXPECT_EQ(lattice.Sublattice(site), signs[site]) << name;
  }
}

TEST(LatticeTest, DisorderHasItsRatesAndFollowsItsKey) {
  const Lattice lattice = Lattice::Named("square", {300, 300}).value();
  const auto census = [&](uint64_t key) {
    const Graph graph = lattice.BuildGraph({.dilution = 0.2, .negative_bonds = 0.3, .key = key});
    std::array<double, 2> by_sign{};
    for (Site site = 0; site < graph.sites(); ++site) {
      for (const Graph::Link link : graph.links(site)) by_sign[graph.weight(link) < 0] += 0.5;
    }
    return by_sign;
  };
  EXPECT_NEAR(census(1)[0] / 180'000, 0.8 * 0.7, 0.005);
  EXPECT_NEAR(census(1)[1] / 180'000, 0.8 * 0.3, 0.005);
  EXPECT_EQ(census(1), census(1));
  EXPECT_NE(census(1), census(2));
}

TEST(LatticeTest, RandomFieldsHaveTheirStrength) {
  RunConfig config{.random_field = 0.5};
  const SiteField gaussian(config, 100'000, 1);
  config.random_field_distribution = "bimodal";
  const SiteField bimodal(config, 100'000, 1);
  double mean = 0;
  double square = 0;
  for (Site site = 0; site < 100'000; ++site) {
    ASSERT_EQ(std::abs(bimodal.At(site)[0]), 0.5);
    mean += bimodal.At(site)[0] / 1e5;
    square += std::pow(gaussian.At(site)[0], 2) / 1e5;
  }
  EXPECT_NEAR(mean, 0, 0.007);
  EXPECT_NEAR(square, 0.25, 0.005);
}

TEST(TileGridTest, HasTheBondsOfItsLattice) {
  using Bonds = std::multiset<std::pair<Site, Site>>;
  for (int code = 0; code < 3 * 19 * 11; ++code) {
    std::vector<int64_t> size = {1 + code % 19, 1 + code % 11};
    std::vector<std::string> boundary = {code % 4 == 0 ? "open" : "periodic",
                                         code % 5 == 0 ? "open" : "periodic"};
    if (code % 3 == 2) {
      size.push_back(1 + code % 7);
      boundary.emplace_back("periodic");
    }
    const Lattice lattice =
        Lattice::Named(code % 3 == 0 ? "triangular" : "", size, boundary).value();
    const Graph graph = lattice.BuildGraph();
    const TileGrid grid(lattice);
    Bonds expected;
    for (Site site = 0; site < graph.sites(); ++site) {
      ASSERT_EQ(grid.SiteAt(grid.Locate(site)), site);
      for (const Graph::Link link : graph.links(site)) {
        if (!link.reversed) expected.emplace(site, link.site);
      }
    }
    Bonds found;
    const auto add = [&](TileRef tile, const BondGroup& group) {
      for (Word left = group.sites; left != 0; left &= left - 1) {
        const int bit = std::countr_zero(left);
        found.emplace(grid.SiteAt({tile, bit}), grid.SiteAt({group.tile, bit + group.offset}));
      }
    };
    grid.WithShape([&]<class Shape>(Shape) {
      Unroll<Shape::kDirections>([&](auto direction) {
        grid.ForEachTile([&](TileRef tile) {
          for (const BondGroup& group : grid.Bonds<Shape, direction>(tile, grid.Sites(tile)))
            add(tile, group);
        });
      });
    });
    ASSERT_EQ(found, expected) << code;
  }
}

TEST(GraphTest, CanBeGivenUpWhileItsMemoryIsCleared) {
  int passes = 0;
  const auto list_bonds = [&](const Graph::AddBond& add) {
    ++passes;
    add(0, 1, 0);
  };
  const Graph graph(2, {1}, list_bonds, [] { return true; });
  EXPECT_EQ(passes, 1);
  EXPECT_TRUE(graph.sites() == 2 && graph.links(0).empty() && graph.links(1).empty());
}

}  // namespace
}  // namespace wolff::testing
