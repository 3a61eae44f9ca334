#include "engine/random/rng.h"

#include <cmath>

namespace wolff {
namespace {

// Where the ziggurat's tail starts, for 256 layers of equal area.
constexpr double kTailStart = 7.69711747013104972;

// The finaliser of SplitMix64.
uint64_t Mix(uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

uint64_t SaltedHash(uint64_t salt, std::initializer_list<uint64_t> keys) {
  uint64_t hash = Mix(salt);
  for (const uint64_t key : keys) hash = Mix(hash ^ key);
  return hash;
}

}  // namespace

uint64_t HashKeys(std::initializer_list<uint64_t> keys) { return SaltedHash(0, keys); }

Rng::Rng(std::initializer_list<uint64_t> keys)
    : state_{SaltedHash(1, keys), SaltedHash(2, keys), SaltedHash(3, keys), SaltedHash(4, keys)} {}

// The layers' widths from the bottom up, and then the density at each width.
const double* Rng::Ziggurat() {
  static const auto table = [] {
    const double area = (kTailStart + 1) * std::exp(-kTailStart);
    std::array<double, 2 * (kLayers + 1)> x{kTailStart + 1, kTailStart};
    for (int layer = 2; layer < kLayers; ++layer) {
      x[layer] = -std::log(std::exp(-x[layer - 1]) + area / x[layer - 1]);
    }
    for (int layer = 0; layer <= kLayers; ++layer) x[kLayers + 1 + layer] = std::exp(-x[layer]);
    return x;
  }();
  return table.data();
}

double Rng::ExponentialAtEdge(uint64_t layer, double x) {
  if (layer == 0) return kTailStart - std::log(Unit());
  const double* density = ziggurat_ + kLayers + 1 + layer;
  return density[0] + Unit() * (density[1] - density[0]) < std::exp(-x) ? x : Exponential();
}

double Rng::Normal() {
  for (;;) {
    const double u = 2 * Unit() - 1;
    const double v = 2 * Unit() - 1;
    const double radius_squared = u * u + v * v;
    if (radius_squared < 1) return u * std::sqrt(-2 * std::log(radius_squared) / radius_squared);
  }
}

}  // namespace wolff
