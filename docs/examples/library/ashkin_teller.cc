// A model that is not built in: two Ising spins a and b on each site, with
// Z = J (a a' + b b') + K a a' b b' and a field on their product.

#include <wolff/wolff.h>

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

  double j;
  double k;
  double field;
};

int main() {
  constexpr double kTemperature = 3;
  const wolff::Lattice lattice = wolff::Lattice::Named("square", {3, 3}).value();
  wolff::System system(AshkinTeller{.j = 1, .k = 0.4, .field = 0.2}, lattice.BuildGraph(),
                       kTemperature);
  wolff::Rng rng({/*seed=*/1});

  std::vector<std::vector<double>> columns(1);
  for (int sample = -100; sample < 200'000; ++sample) {
    for (int i = 0; i < 5; ++i) system.Step(rng);
    if (sample >= 0) columns[0].push_back(system.Energy() / lattice.sites());
  }
  const wolff::Observable mean[] = {{.name = "energy", .column = 0}};
  const wolff::Estimate energy = wolff::EstimateSeries(columns, mean, kTemperature)[0];
  std::printf("energy %.5f +- %.5f\n", energy.mean, energy.error);
}
