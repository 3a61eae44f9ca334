// The job of the paper's appendix: the mean cluster size of the critical Ising model in a field.

#include <wolff/wolff.h>

#include <cstdio>

struct Ising {
  // A sign is a spin, an element of the symmetry group, and a move.
  using Spin = int;
  using Transform = int;
  using Move = int;

  static Transform Identity() { return 1; }
  static Spin Act(Transform sign, Spin spin) { return sign * spin; }
  static Transform Compose(Transform a, Move b) { return a * b; }

  static double Coupling(Spin s, Spin t) { return s * t; }
  double Field(wolff::Site, Spin spin) const { return field * spin; }
  double FieldRange() const { return 2 * field; }
  static Move DrawMove(wolff::Rng&, Spin) { return -1; }

  double field;
};

struct CountSites {
  void OnSite(wolff::Site, int /*before*/, int /*after*/) { ++sites; }
  double sites = 0;
};

int main() {
  constexpr int kClusters = 1000;
  const wolff::Lattice lattice = wolff::Lattice::Named("square", {128, 128}).value();
  wolff::System system(Ising{.field = 0.01}, lattice.BuildGraph(), 2.26918531421, /*start=*/1);
  wolff::Rng rng({/*seed=*/1});

  for (int i = 0; i < kClusters; ++i) system.Step(rng);
  CountSites count;
  for (int i = 0; i < kClusters; ++i) system.Step(rng, count);
  std::printf("cluster size per site %.4f\n", count.sites / kClusters / lattice.sites());
}
