// The layout of the local updates, on seeded random lattices of every shape.

#include <gtest/gtest.h>

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "engine/simd/targets.h"
#include "engine/state/lanes/lane_grid.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

template <class T>
T OneOf(Rng& rng, std::initializer_list<T> choices) {
  return choices.begin()[rng.Below(choices.size())];
}

std::string RandomLattice(Rng& rng) {
  const auto [name, dimensions] = OneOf<std::pair<const char*, int>>(rng, {{"chain", 1},
                                                                           {"square", 2},
                                                                           {"square", 2},
                                                                           {"cubic", 3},
                                                                           {"hypercubic", 4},
                                                                           {"triangular", 2},
                                                                           {"honeycomb", 2},
                                                                           {"kagome", 2},
                                                                           {"bcc", 3},
                                                                           {"fcc", 3}});
  const int longest = std::array{0, 700, 70, 13, 5}[dimensions];
  std::vector<uint64_t> sides;
  std::vector<std::string> ends;
  for (int axis = 0; axis < dimensions; ++axis) {
    sides.push_back(1 + rng.Below(rng.Below(4) == 0 ? 3 : longest));
    ends.emplace_back(rng.Below(4) == 0 ? "open" : "periodic");
  }
  return absl::StrCat("--lattice ", name, " --size ", absl::StrJoin(sides, "x"), " --boundary ",
                      absl::StrJoin(ends, ","));
}

TEST(LaneGridTest, ASweepVisitsEachSiteOnceAndNoPassHoldsBothEndsOfABond) {
  Rng rng({14});
  for (int trial = 0; trial < 150; ++trial) {
    const std::string flags = RandomLattice(rng);
    SCOPED_TRACE(flags);
    const RunConfig config = Flags(flags);
    const Lattice lattice = Lattice::Named(config.lattice, config.size, config.boundary).value();
    const int width = trial % 2 == 0 ? kFloatLaneCount : kBitLaneCount;
    AbortCheck never;
    const LaneGrid grid(
        lattice, LaneSplit::Choose(lattice, width, rng.Below(config.size.size())).value(), never);
    std::vector<int> pass_of(lattice.sites(), -1);
    int64_t visits = 0;
    for (int pass = 0; pass < std::ssize(grid.passes()); ++pass) {
      for (const LaneGrid::Slot& slot : grid.passes()[pass].slots) {
        grid.RealLanes(slot).ForEach([&](int lane) {
          pass_of.at(slot.site + grid.lane_site(lane)) = pass;
          ++visits;
        });
      }
    }
    ASSERT_EQ(visits, lattice.sites());
    ASSERT_EQ(std::ranges::count(pass_of, -1), 0);
    lattice.ListBonds([&](Site a, Site b, uint32_t) { ASSERT_NE(pass_of[a], pass_of[b]); });
  }
}

TEST(LaneGridTest, CommonSizesLeaveNoLaneIdle) {
  for (const std::vector<int64_t>& size :
       std::vector<std::vector<int64_t>>{{64, 64}, {256, 256}, {32, 32, 32}, {48, 48, 48}}) {
    const Lattice lattice = Lattice::Named("", size).value();
    for (const int width : {kFloatLaneCount, kBitLaneCount}) {
      EXPECT_EQ(LaneSplit::Choose(lattice, width, 1)->slots() * width, lattice.sites());
    }
  }
}

// A stale copy in a margin, a wrong bond or a spin lost between layouts would each show here.
TEST(LanesTest, MeasureWhatTheGeneralKernelDoesOfTheSameSpins) {
  Rng rng({15});
  const std::vector<std::string> targets = SimdTargets();
  for (int trial = 0; trial < 240; ++trial) {
    const std::string model = OneOf<const char*>(
        rng,
        {"ising -H 0.3", "ising", "ising --random-field 0.7", "ising --potential 's*sin(x+2*y)'",
         "potts --q 3 -H 0.2", "potts --q 4", "potts --q 7 -H -0.3", "potts --q 40",
         "potts --q 3 --random-field 0.5", "potts --q 4 --potential 's*s*(1+x)/40'",
         "clock --q 5 -H 0.3", "clock --q 24 --potential 'cos(3*theta)' --random-field 0.2",
         "xy --potential 'cos(4*theta)*(y>2)'", "xy -H 0.2", "heisenberg --random-field 0.5",
         "vector --n 6 --potential 's2^2' -H 0.4", "dgm", "dgm -H 0.2",
         "dgm --height-coupling '1-abs(d)' --potential '-abs(s-x/9)'"});
    const bool heights = model.starts_with("dgm");
    const std::string lattice = RandomLattice(rng);
    // Dilution would cut a free surface into pieces.
    const std::string flags =
        absl::StrCat("--model ", model, " -T 2.5 ", lattice,
                     OneOf<const char*>(rng, {"", "", model == "dgm" ? "" : " --dilution 0.2",
                                              heights ? "" : " --negative-bonds 0.3"}));
    SCOPED_TRACE(flags);
    const TargetScope scope(targets[trial % targets.size()]);
    RunConfig config = Flags(flags + " --kernel tile --start random");
    const bool clusters = config.size.size() < 4 && config.height_coupling.empty();
    config.update =
        clusters ? "heat_bath + 3*wolff + global + metropolis" : "heat_bath + global + metropolis";
    const auto lanes = Start(config);
    ASSERT_TRUE(lanes->Step(3).ok());
    const std::vector<double> measured = lanes->Measure().value();
    std::vector<float> spins(lanes->plan().sites * std::max(lanes->plan().n, 1));
    lanes->ReadSpins(0, spins);

    config.kernel = "general";
    const auto graph = Start(config);
    ASSERT_TRUE(graph->SetSpins(spins).ok());
    const std::vector<double> expected = graph->Measure().value();
    ASSERT_EQ(lanes->plan().series.columns, graph->plan().series.columns);
    for (size_t c = 0; c < expected.size(); ++c) {
      // The clusters' columns.
      if (std::isnan(expected[c])) continue;
      EXPECT_NEAR(measured[c], expected[c], 2e-5 * (1 + std::abs(expected[c])))
          << lanes->plan().series.columns[c];
    }
  }
}

}  // namespace
}  // namespace wolff::testing
