// Prints the tables of docs/traps.md: what the check of the starts costs, and a ladder's speed.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "engine/lattice/disorder.h"
#include "engine/run/config_checks.h"
#include "engine/run/ensemble.h"
#include "server/execution/slice/crew.h"

namespace wolff {
namespace {

constexpr int kRepeats = 5;

template <class Work>
double Seconds(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double TimeDefaultRun(RunConfig config, const char* start) {
  config.start = start;
  return Seconds([&] {
    std::vector<std::vector<double>> columns;
    Simulation::Create(config).value()->Advance(10'000, {}, columns).IgnoreError();
  });
}

void PrintCostOfCheck() {
  const std::pair<const char*, RunConfig> cases[] = {
      {"Ising 16², T_c", {.model = "ising", .size = {16, 16}, .temperature = 2.269185}},
      {"Ising 64², T_c", {.model = "ising", .size = {64, 64}, .temperature = 2.269185}},
      {"Ising 256², T=1.8", {.model = "ising", .size = {256, 256}, .temperature = 1.8}},
      {"Ising 256², T=3, H=0.1",
       {.model = "ising", .size = {256, 256}, .temperature = 3, .field = 0.1}},
      {"Ising 32³, T=4", {.model = "ising", .size = {32, 32, 32}, .temperature = 4}},
      {"Ising 64², T=1.5, 20% diluted",
       {.model = "ising", .size = {64, 64}, .temperature = 1.5, .dilution = 0.2}},
      {"Potts q=3 64², T_c", {.model = "potts", .q = 3, .size = {64, 64}, .temperature = 0.994973}},
      {"XY 64², T=0.7", {.model = "xy", .size = {64, 64}, .temperature = 0.7}},
      {"XY 32², T=0.7, fourfold",
       {.model = "xy", .size = {32, 32}, .temperature = 0.7, .potential = "0.1*cos(4*theta)"}},
      {"Heisenberg 16³, T=0.5", {.model = "heisenberg", .size = {16, 16, 16}, .temperature = 0.5}},
      {"Heisenberg 16³, T_c", {.model = "heisenberg", .size = {16, 16, 16}, .temperature = 1.443}},
      {"discrete Gaussian 32², T=1.5", {.model = "dgm", .size = {32, 32}, .temperature = 1.5}}};
  std::printf("| 10,000 samples of | `ordered`, s | `auto`, s | added |\n|---|---|---|---|\n");
  for (const auto& [name, config] : cases) {
    double plain = INFINITY;
    double checked = INFINITY;
    for (int repeat = 0; repeat < kRepeats; ++repeat) {
      plain = std::min(plain, TimeDefaultRun(config, "ordered"));
      checked = std::min(checked, TimeDefaultRun(config, "auto"));
    }
    std::printf("| %s | %.3g | %.3g | %.0f%% |\n", name, plain, checked,
                100 * (checked / plain - 1));
  }
}

// Sweeps with a table of the chances, as one would write them for +-J.
double ScalarNanoseconds(const RunConfig& config) {
  constexpr int kSweeps = 40'000;
  const Graph graph =
      internal::CheckConfig(config).value().BuildGraph(internal::Disorder(config).bonds());
  std::vector<std::pair<int, int>> links;
  for (Site site = 0; site < graph.sites(); ++site) {
    for (const Graph::Link link : graph.links(site)) {
      links.emplace_back(link.site, static_cast<int>(graph.weight(link)));
    }
  }
  std::array<double, 7> chances{};
  for (int k = 0; k < 7; ++k) chances[k] = std::exp(-2 * k / config.temperature);
  std::vector<int> spins(graph.sites(), 1);
  Rng rng({1});
  const double seconds = Seconds([&] {
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      for (size_t site = 0; site < spins.size(); ++site) {
        int field = 0;
        for (size_t k = 6 * site; k < 6 * site + 6; ++k)
          field += links[k].second * spins[links[k].first];
        const int cost = field * spins[site];
        if (cost <= 0 || rng.Unit() < chances[cost]) spins[site] = -spins[site];
      }
    }
  });
  // Using the spins keeps the loop from being optimised away.
  return spins[0] == 0 ? 0 : 1e9 * seconds / kSweeps / static_cast<double>(spins.size());
}

// Wall time for each spin that is visited or flipped, with swaps and measurements.
double LadderNanoseconds(Ensemble& ladder, int helpers) {
  std::atomic<int> idle = helpers;
  server::Crew crew(idle);
  const std::vector<int64_t> goals(ladder.size(), ladder.samples(0) + 400);
  const int64_t before = ladder.progress(0).flipped_sites;
  std::vector<Ensemble::Columns> columns;
  const double seconds = Seconds(
      [&] { ladder.Advance({.goals = goals, .executor = &crew}, {}, columns).IgnoreError(); });
  return 1e9 * seconds /
         static_cast<double>((ladder.progress(0).flipped_sites - before) * ladder.size());
}

void PrintLadder(const char* name, RunConfig config) {
  const RunConfig coldest = config;
  std::vector<Ensemble::Member> members;
  for (; config.run < 4; ++config.run, config.temperature *= 1.1) {
    members.push_back({config, Resolve(config).value()});
  }
  const std::unique_ptr<Ensemble> ladder = Ensemble::Create(members).value();
  LadderNanoseconds(*ladder, 0);
  double one = INFINITY;
  double two = INFINITY;
  double scalar = INFINITY;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    one = std::min(one, LadderNanoseconds(*ladder, 0));
    two = std::min(two, LadderNanoseconds(*ladder, 1));
    if (config.model == "ising") scalar = std::min(scalar, ScalarNanoseconds(coldest));
  }
  std::printf("| %s | %zu | %.3g | %.3g | %.2f× |", name,
              ladder->progress(0).traps.ladder.value_or(LadderReport()).temperatures.size(), one,
              two, one / two);
  std::isinf(scalar) ? std::printf(" | |\n")
                     : std::printf(" %.3g | %.1f× |\n", scalar, scalar / one);
}

}  // namespace
}  // namespace wolff

int main(int argc, char** argv) {
  const std::string only = argc > 1 ? argv[1] : "";
  if (only != "ladders") wolff::PrintCostOfCheck();
  if (only == "check") return 0;
  std::printf(
      "\n| ladder | rungs | ns, 1 thread | 2 threads | gain | scalar Metropolis | ratio |\n"
      "|---|---|---|---|---|---|---|\n");
  wolff::PrintLadder("±J 8³ from T=1.1, with the overlap", {.model = "ising",
                                                            .size = {8, 8, 8},
                                                            .temperature = 1.1,
                                                            .negative_bonds = 0.5,
                                                            .overlap = true});
  wolff::PrintLadder("±J Heisenberg 8³ from T=0.5", {.model = "heisenberg",
                                                     .size = {8, 8, 8},
                                                     .temperature = 0.5,
                                                     .negative_bonds = 0.5,
                                                     .ensemble = "tempering"});
  return 0;
}
