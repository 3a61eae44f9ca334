#pragma once

#include <algorithm>
#include <concepts>
#include <vector>

#include "engine/cluster/model.h"
#include "engine/kernel/kernel.h"

namespace wolff {

// What a Model needs besides, to be run as a job. Spin{} is its ordered state.
template <class M>
concept BuiltInModel = Model<M> &&
    requires(const M& model, const typename M::Spin& spin, typename M::Transform& transform,
             const typename M::Move& move, Rng& rng, Archive& archive, double* sums,
             float* values) {
  { model.RandomSpin(rng) } -> std::same_as<typename M::Spin>;
  { model.FieldRange() } -> std::same_as<double>;
  // Adds weight * spin to one of the vectors of Sums.
  model.Accumulate(spin, 1.0, sums);
  { model.Correlation(spin, spin) } -> std::same_as<double>;
  // The part of the spin that the move reverses, for the improved estimator.
  { model.Projection(move, spin) } -> std::same_as<double>;
  // Writes the spin for ReadSpins, and returns the end of what it wrote.
  { model.Export(spin, values) } -> std::same_as<float*>;
  // Whether a spin from a checkpoint is safe to use.
  { model.IsSpin(spin) } -> std::same_as<bool>;
  model.Transfer(transform, archive);
  { model.status() } -> std::same_as<absl::Status>;
};

// The parts of a kernel that go through the spins one at a time.
template <BuiltInModel M>
class ModelKernel : public Kernel {
 public:
  using Spin = typename M::Spin;

  void Randomize(Rng& rng) final {
    for (int64_t site = 0; site < setup_.lattice.sites(); ++site) {
      SetBareSpin(site, model().RandomSpin(rng));
    }
  }

  void ReadSpins(int64_t first, std::span<float> values) const final {
    for (float* next = values.data(); next < values.data() + values.size();) {
      next = model().Export(PhysicalSpin(first++), next);
    }
  }

  void Correlate(int axis, int64_t turn, std::span<double> by_distance) const final {
    const Lattice& lattice = setup_.lattice;
    const int64_t length = lattice.size()[axis];
    const int64_t stride = lattice.stride(axis);
    const int64_t lines = lattice.sites() / length;
    const int64_t distances = std::ssize(by_distance);
    // About four products a site, whatever the size.
    const int64_t chosen = std::clamp<int64_t>(4 * lines / distances, 1, lines);
    std::ranges::fill(by_distance, 0);
    std::vector<Spin> line(length + distances);
    for (int64_t i = 0; i < chosen; ++i) {
      const int64_t index = (turn % lines * chosen + i) % lines;
      const int64_t start = index / stride * stride * length + index % stride;
      for (int64_t x = 0; x < std::ssize(line); ++x) {
        line[x] = x < length ? PhysicalSpin(start + x * stride) : line[x - length];
      }
      for (int64_t distance = 0; distance < distances; ++distance) {
        const int64_t pairs = lattice.periodic(axis) ? length : length - distance;
        double sum = 0;
        for (int64_t x = 0; x < pairs; ++x) sum += model().Correlation(line[x], line[x + distance]);
        by_distance[distance] += sum / static_cast<double>(pairs * chosen);
      }
    }
  }

 protected:
  using Kernel::Kernel;

  virtual const M& model() const = 0;
  virtual Spin PhysicalSpin(Site site) const = 0;
  virtual void SetBareSpin(Site site, const Spin& spin) = 0;

  absl::Status ModelStatus() const override { return model().status(); }
};

}  // namespace wolff
