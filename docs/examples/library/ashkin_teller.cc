// A model that is not built in: two Ising spins a and b on each site, with
// Z = J (a a' + b b') + K a a' b b' and a field on their product.

#include <wolff/wolff.h>

#include <array>
#include <cstdio>
#include <vector>

struct AshkinTeller {
  // A pair of signs is also a symmetry: it multiplies a spin.
  struct Spin {
    int a = 1;
    int b = 1;
  };
  using Transform = Spin;
  using Move = Spin;

  static Transform Identity() { return {}; }
  static Spin Act(Transform g, Spin s) { return {g.a * s.a, g.b * s.b}; }
  static Transform Compose(Transform g, Move r) { return Act(g, r); }

  double Coupling(Spin s, Spin t) const {
    const Spin same = Act(s, t);
    return j * (same.a + same.b) + k * same.a * same.b;
  }
  double Field(wolff::Site, Spin s) const { return field * s.a * s.b; }
  static Move DrawMove(wolff::Rng& rng, Spin) {
    constexpr Move kMoves[] = {{-1, 1}, {1, -1}, {-1, -1}};
    return kMoves[rng.Below(3)];
  }

  // With these three, a Simulation can run it. The magnetization is the mean of (a, b).
  static std::array<double, 2> ToVector(Spin s) { return {1.0 * s.a, 1.0 * s.b}; }
  static Spin FromVector(std::array<double, 2> v) { return {v[0] < 0 ? -1 : 1, v[1] < 0 ? -1 : 1}; }
  static Spin RandomSpin(wolff::Rng& rng) { return FromVector({rng.Normal(), rng.Normal()}); }

  double j;
  double k;
  double field;
};

int main() {
  const wolff::RunConfig config = {.size = {3, 3}, .temperature = 3, .seed = 1};
  const auto simulation =
      wolff::CreateSimulation(AshkinTeller{.j = 1, .k = 0.4, .field = 0.2}, config).value();
  std::vector<std::vector<double>> columns;
  if (!simulation->Advance(50'000, {}, columns).ok()) return 1;

  const auto& observables = simulation->plan().series.observables;
  const auto estimates = wolff::EstimateSeries(columns, observables, config.temperature);
  for (size_t i = 0; i < estimates.size(); ++i) {
    std::printf("%s %.5f +- %.5f\n", observables[i].name.c_str(), estimates[i].mean,
                estimates[i].error);
  }
}
