#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <initializer_list>

namespace wolff {

// Hashes a list of numbers, so that lists that differ anywhere give unrelated results.
uint64_t HashKeys(std::initializer_list<uint64_t> keys);

// Blackman and Vigna's xoshiro256++, and the distributions that the kernels need. Unlike those of
// the standard library, they give the same numbers with every compiler.
class Rng {
 public:
  // Each list of keys, such as {seed, run}, starts an independent stream.
  explicit Rng(std::initializer_list<uint64_t> keys);

  uint64_t Bits() {
    auto& [a, b, c, d] = state_;
    const uint64_t result = std::rotl(a + d, 23) + a;
    const uint64_t shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  // Uniform on [0, n).
  uint64_t Below(uint64_t n) { return (static_cast<__uint128_t>(Bits()) * n) >> 64; }

  // Uniform on (0, 1).
  double Unit() { return ToUnit(Bits()); }
  static double ToUnit(uint64_t bits) {
    return (static_cast<double>(static_cast<int64_t>(bits >> 12)) + 0.5) * 0x1p-52;
  }

  // Positive, with mean 1, by Marsaglia and Tsang's ziggurat.
  double Exponential() {
    const uint64_t bits = Bits();
    const uint64_t layer = bits % kLayers;
    const double x = ToUnit(bits) * ziggurat_[layer];
    if (x < ziggurat_[layer + 1]) [[likely]] {
      return x;
    }
    // The copy lets a caller's generator stay in registers.
    Rng copy = *this;
    const double result = copy.ExponentialAtEdge(layer, x);
    *this = copy;
    return result;
  }

  // Mean 0 and variance 1.
  double Normal();

  std::array<uint64_t, 4>& state() { return state_; }
  const std::array<uint64_t, 4>& state() const { return state_; }

 private:
  static constexpr int kLayers = 256;

  static const double* Ziggurat();
  double ExponentialAtEdge(uint64_t layer, double x);

  std::array<uint64_t, 4> state_;
  const double* ziggurat_ = Ziggurat();
};

}  // namespace wolff
