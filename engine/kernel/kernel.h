#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "engine/base/archive.h"
#include "engine/base/config.h"
#include "engine/cluster/abort_check.h"
#include "engine/lattice/lattice.h"
#include "engine/measure/sums.h"
#include "engine/random/rng.h"

namespace wolff {

// Work ends after the cluster that reaches either count.
struct Quota {
  int64_t clusters = 0;
  int64_t sites = 0;
};

// Running totals over clusters.
struct Tally {
  int64_t clusters = 0;
  int64_t sites = 0;
  // Of (sum of the projections)^2 / size.
  double improved = 0;
  // By the power of two at or below the size.
  std::array<int64_t, 32> histogram{};
};

// What a kernel is made from. All of it outlives the kernel.
struct KernelSetup {
  const RunConfig& config;
  const Lattice& lattice;
  const Survey& survey;
  bool tile;
  double evertz_x;
  AbortCheck& abort;

  // Each use of random numbers in a chain has a stream of its own.
  enum class Stream : uint8_t { kMoves, kBonds, kGhost, kStart };
  uint64_t Key(Stream stream) const {
    return HashKeys({config.seed, config.run, config.chain, static_cast<uint64_t>(stream)});
  }
};

// The spins of one chain, and the way to flip their clusters.
class Kernel {
 public:
  virtual ~Kernel() = default;
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;

  absl::Status Flip(Quota quota, Tally& tally);
  absl::Status Measure(Sums& sums);
  // Writes or reads the whole state.
  void Transfer(Archive& archive);

  // Gives every site an independent random spin.
  virtual void Randomize(Rng& rng) = 0;
  // The mean correlation at each distance along an axis, from a share of the lattice's lines that
  // moves on with each `turn`.
  virtual void Correlate(int axis, int64_t turn, std::span<double> by_distance) const = 0;
  // As Simulation::ReadSpins.
  virtual void ReadSpins(int64_t first, std::span<float> values) const = 0;

 protected:
  struct Flipped {
    int64_t size;
    // The sum of the spins' projections.
    double projection;
  };

  explicit Kernel(const KernelSetup& setup)
      : setup_(setup),
        beta_(1 / setup.config.temperature),
        rng_({setup.Key(KernelSetup::Stream::kMoves)}) {}

  virtual Flipped FlipOne() = 0;
  // Moves the spins to the ghost's frame, and undoes their drift, where they have any.
  virtual void Rebase() {}
  // Follows a Rebase.
  virtual void AddSums(Sums& sums) = 0;
  virtual void TransferSpins(Archive& archive) = 0;
  // Whether the model has met a value that it cannot go on with.
  virtual absl::Status ModelStatus() const = 0;

  const KernelSetup setup_;
  const double beta_;
  Rng rng_;
  AbortCheck& abort_ = setup_.abort;

 private:
  int64_t flipped_since_rebase_ = 0;
};

}  // namespace wolff
