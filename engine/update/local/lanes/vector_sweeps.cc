// Local updates of unit vectors in SIMD. As in site_rules.h, the heat bath and over-relaxation are
// exact for the linear part of the energy, and a potential gets a Metropolis test.

#include <algorithm>

#include "engine/update/local/lanes/lane_sweeps.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/local/lanes/vector_sweeps.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/update/local/lanes/neighbours-inl.h"
#include "engine/update/local/lanes/sweep_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

// Works on a few slots at a time, stage by stage: one vector alone would be a long chain of
// dependent steps. kKnown is the number of components, or 0.
template <int kKnown>
class VectorSweeps final : public LaneSweeps<FloatLanes> {
 public:
  VectorSweeps(FloatLanes& lanes, const LaneSweepSetup& setup)
      : LaneSweeps(lanes, setup, SweepSteps::OfVector(setup.update.temperature)),
        neighbours_(Neighbours::OfEachAtom(lanes, beta_ * model_.coupling)) {
    for (int c = 0; c < n(); ++c) uniform_[c] = static_cast<float>(beta_ * model_.uniform[c]);
  }

 private:
  using Slot = LaneGrid::Slot;
  static constexpr int kCapacity = kKnown > 0 ? kKnown : kMaxComponents;
  static constexpr int kBatch = LanePotential::kSites;
  // The vectors of a plane that are worked on side by side.
  static constexpr int kAbreast = kKnown > 0 ? kPlane / kFloatLanes : 1;
  static constexpr auto kQuickest = Rounding::kQuickest;
  // A field over T whose square is below this counts as 0.
  static constexpr float kFaintest = 1e-24F;

  int n() const { return kKnown > 0 ? kKnown : model_.components; }
  float* At(const Slot& slot) const { return lanes_.values() + size_t{slot.place} * n() * kPlane; }

  int64_t UpdateSlots(int atom, std::span<const Slot> slots) override {
    if (rule_ == LocalRule::kOverrelax && lanes_.potential() == nullptr) {
      OverrelaxInPlace(neighbours_[atom], slots);
      return 0;
    }
    int64_t accepted = 0;
    for (; !slots.empty(); slots = slots.subspan(batch_.size())) {
      batch_ = slots.first(std::min(slots.size(), LanePotential::kSlots));
      accepted += UpdateBatch(neighbours_[atom]);
    }
    return accepted;
  }

  // The local field over T, in kAbreast vectors from `part` on.
  HWY_INLINE void FindField(const Neighbours& neighbours, const Slot& slot, int part,
                            Floats (&field)[kCapacity][kAbreast]) const {
    for (int c = 0; c < n(); ++c) {
      for (int v = 0; v < kAbreast; ++v) field[c][v] = Splat(uniform_[c]);
    }
    if (const size_t planes = lanes_.site_planes(); planes > 0) {
      const float* own = lanes_.site_fields() + slot.index * planes * kPlane + part;
      for (int c = 0; c < n(); ++c) {
        for (int v = 0; v < kAbreast && static_cast<size_t>(c) < planes; ++v) {
          field[c][v] =
              hn::MulAdd(Splat(beta_), Read(own + c * kPlane + v * kFloatLanes), field[c][v]);
        }
      }
    }
    neighbours.Add<kAbreast>(slot, At(slot) + part, part, n(), field);
  }

  // The factor on the field in s' = factor h - s. With no field, s' = -s.
  template <class Spin, class Field>
  HWY_INLINE Floats ReflectionFactor(Spin spin, Field field) const {
    Floats along = spin(0) * field(0);
    Floats squared = field(0) * field(0);
    for (int c = 1; c < n(); ++c) {
      along = hn::MulAdd(spin(c), field(c), along);
      squared = hn::MulAdd(field(c), field(c), squared);
    }
    return hn::IfThenElseZero(squared > Splat(kFaintest), (along + along) / squared);
  }

  HWY_FLATTEN void OverrelaxInPlace(const Neighbours& neighbours, std::span<const Slot> slots) {
    for (const Slot& slot : slots) {
      float* const planes = At(slot);
      const FloatLanes::Mask& real = lanes_.RealLanes(slot);
      for (int part = 0; part < kPlane; part += kAbreast * kFloatLanes) {
        Floats field[kCapacity][kAbreast];
        FindField(neighbours, slot, part, field);
        for (int v = 0, at = part; v < kAbreast; ++v, at += kFloatLanes) {
          Floats spin[kCapacity];
          spin[0] = Read(planes + at);
          for (int c = 1; c < n(); ++c) spin[c] = Read(planes + c * kPlane + at);
          const Floats factor = ReflectionFactor([&](int c) HWY_ATTR { return spin[c]; },
                                                 [&](int c) HWY_ATTR { return field[c][v]; });
          const FloatMask moves = PartOf(real, at);
          for (int c = 0; c < n(); ++c) {
            Write(hn::IfThenElse(moves, hn::MulSub(factor, field[c][v], spin[c]), spin[c]),
                  planes + c * kPlane + at);
          }
        }
      }
    }
  }

  // Writes the new spins of the vector that starts at site i of the batch.
  HWY_INLINE void Commit(int i, FloatMask moves) const {
    float* const planes = At(batch_[i / kPlane]) + i % kPlane;
    for (int c = 0; c < n(); ++c) WriteIf(moves, Read(new_[c] + i), planes + c * kPlane);
  }
  HWY_INLINE FloatMask Real(int i) const {
    return PartOf(lanes_.RealLanes(batch_[i / kPlane]), i % kPlane);
  }

  // Calls visit(i) for the first site of each vector of the batch.
  template <class Visit>
  HWY_INLINE void ForEachVector(Visit visit) const {
    const int sites = static_cast<int>(batch_.size()) * kPlane;
    for (int i = 0; i < sites; i += kFloatLanes) visit(i);
  }
  RandomPlanes TakeRandoms() { return {randoms_, static_cast<int>(batch_.size())}; }

  HWY_FLATTEN int UpdateBatch(const Neighbours& neighbours) {
    const bool always_moves =
        lanes_.potential() == nullptr && rule_ == LocalRule::kHeatBath && n() == 3;
    for (size_t s = 0; s < batch_.size(); ++s) {
      for (int part = 0; part < kPlane; part += kAbreast * kFloatLanes) {
        Floats field[kCapacity][kAbreast];
        FindField(neighbours, batch_[s], part, field);
        for (int c = 0; c < n(); ++c) {
          for (int v = 0, at = part; v < kAbreast; ++v, at += kFloatLanes) {
            Write(field[c][v], field_[c] + s * kPlane + at);
            if (!always_moves)
              Write(Read(At(batch_[s]) + c * kPlane + at), old_[c] + s * kPlane + at);
          }
        }
      }
    }
    if (rule_ == LocalRule::kHeatBath) {
      FindAxes();
      n() == 3 ? DrawByInversion() : DrawByWood();
    } else {
      rule_ == LocalRule::kMetropolis ? ProposeTurns() : ProposeReflections();
    }
    if (!always_moves) return TestAndCommit();
    ForEachVector([&](int i) HWY_ATTR { Commit(i, Real(i)); });
    return 0;
  }

  // Splits each field into its direction, and its length in `strength_`.
  HWY_INLINE void FindAxes() {
    ForEachVector([&](int i) HWY_ATTR {
      Floats squared = Splat(0);
      for (int c = 0; c < n(); ++c)
        squared = hn::MulAdd(Read(field_[c] + i), Read(field_[c] + i), squared);
      const FloatMask faint = squared < Splat(kFaintest);
      const Floats length = hn::Sqrt(hn::Max(squared, Splat(kFaintest)));
      const Floats inverse = Splat(1) / length;
      for (int c = 0; c < n(); ++c) {
        Write(hn::IfThenElse(faint, Splat(c == 0), Read(field_[c] + i) * inverse), field_[c] + i);
      }
      Write(length, strength_ + i);
      Write(inverse, spare_ + i);
    });
  }

  // For three components, y = 1 - cos(angle to the field) has the density exp(-strength y) on [0,
  // 2].
  HWY_INLINE void DrawByInversion() {
    const RandomPlanes polar = TakeRandoms();
    ForEachVector([&](int i) HWY_ATTR {
      Write(polar.Unit(i) * OneMinusExp(Splat(-2) * Read(strength_ + i)), strength_ + i);
    });
    ForEachVector([&](int i) HWY_ATTR {
      const Floats y = hn::Neg(LogOfOneMinus(Read(strength_ + i))) * Read(spare_ + i);
      Write(hn::Min(y, Splat(2)), spare_ + i);
    });
    const RandomPlanes azimuth = TakeRandoms();
    ForEachVector([&](int i) HWY_ATTR {
      const Floats y = Read(spare_ + i);
      const Floats sine = hn::Sqrt(y * (Splat(2) - y));
      Floats p;
      Floats q;
      azimuth.Circle(i, p, q);
      Write(p * sine, new_[0] + i);
      Write(q * sine, new_[1] + i);
    });
    // A half turn takes the pole that is nearer to the field onto it.
    ForEachVector([&](int i) HWY_ATTR {
      const Floats z = Read(field_[std::min(kCapacity - 1, 2)] + i);
      const Floats pole = hn::CopySignToAbs(Splat(1), z);
      const Floats axis[] = {Read(field_[0] + i), Read(field_[1] + i), z + pole};
      const Floats spin[] = {Read(new_[0] + i), Read(new_[1] + i),
                             pole * (Splat(1) - Read(spare_ + i))};
      const Floats along =
          hn::MulAdd(axis[0], spin[0], hn::MulAdd(axis[1], spin[1], axis[2] * spin[2]));
      const Floats factor = along / hn::Abs(axis[2]);
      for (int c = 0; c < std::min(kCapacity, 3); ++c) {
        Write(hn::MulSub(factor, axis[c], spin[c]), new_[c] + i);
      }
      Write(Splat(0), gain_ + i);
    });
  }

  // Fills `new_` with uniform unit vectors.
  HWY_INLINE void DrawUniform() {
    for (int c = 0; c < n(); c += 2) {
      const RandomPlanes angles = TakeRandoms();
      ForEachVector([&](int i) HWY_ATTR {
        Floats x;
        Floats y;
        angles.Circle(i, x, y);
        Write(x, new_[c] + i);
        Write(y, new_[c + 1] + i);
      });
      if (n() == 2) return;
      // Box and Muller's pairs of normal numbers.
      const RandomPlanes radii = TakeRandoms();
      ForEachVector([&](int i) HWY_ATTR {
        const Floats radius = hn::Sqrt(hn::Neg(LogOfOneMinus(radii.Unit(i))));
        for (int k = c; k < c + 2; ++k) Write(radius * Read(new_[k] + i), new_[k] + i);
      });
    }
    ForEachVector([&](int i) HWY_ATTR {
      const Floats inverse = Splat(1) / hn::Sqrt(Dot(new_, new_, i));
      for (int c = 0; c < n(); ++c) Write(inverse * Read(new_[c] + i), new_[c] + i);
    });
  }

  // One trial of Wood's sampler, as in site_rules.h. Its chance of success, at least 0.65, does not
  // depend on the old spin, so a site whose trial fails may keep that.
  HWY_INLINE void DrawByWood() {
    DrawUniform();
    const Floats freedoms = Splat(n() - 1);
    ForEachVector([&](int i) HWY_ATTR {
      const Floats twice = Splat(2) * Read(strength_ + i);
      const Floats root = hn::Sqrt(hn::MulAdd(twice, twice, freedoms * freedoms));
      Write(freedoms / (twice + root), spare_ + i);
    });
    ForEachVector([&](int i) HWY_ATTR {
      // 1 - z is taken from |u + axis|^2, since it must keep its digits where it is as small as b.
      Floats rest = Splat(0);
      for (int c = 0; c < n(); ++c) {
        const Floats sum = Read(new_[c] + i) + Read(field_[c] + i);
        rest = hn::MulAdd(sum, sum, rest);
        Write(sum, new_[c] + i);
      }
      rest = rest * Splat(0.25F);
      const Floats b = Read(spare_ + i);
      const Floats bz = hn::NegMulAdd(b, rest, b);
      const Floats scale = Splat(1) / (rest + bz);
      const Floats across = hn::Sqrt(b) * scale;
      const Floats along = hn::NegMulAdd(Splat(2), hn::MulAdd(across, rest, bz * scale), Splat(1));
      for (int c = 0; c < n(); ++c) {
        Write(hn::MulAdd(across, Read(new_[c] + i), along * Read(field_[c] + i)), new_[c] + i);
      }
      Write(hn::NegMulAdd(hn::MulAdd(b, Splat(0.5F), Splat(0.5F)), scale, Splat(1)), spare_ + i);
    });
    ForEachVector([&](int i) HWY_ATTR {
      Write(freedoms * (Read(spare_ + i) + LogOfOneMinus(Read(spare_ + i))), gain_ + i);
    });
  }

  // Turns in the planes (0, 1), (1, 2), ... and back again, so that the reverse is as likely.
  HWY_INLINE void ProposeTurns() {
    std::copy_n(old_[0], n() * kBatch, new_[0]);
    const Floats width = Splat(step());
    for (int turn = 0; turn < 2 * n() - 3; ++turn) {
      const int c = std::min(turn, 2 * n() - 4 - turn);
      const RandomPlanes tangents = TakeRandoms();
      ForEachVector([&](int i) HWY_ATTR {
        const Floats t = width * tangents.Signed(i);
        const Floats sine = (t + t) / hn::MulAdd(t, t, Splat(1));
        const Floats x = Read(new_[c] + i);
        const Floats y = Read(new_[c + 1] + i);
        Write(hn::NegMulAdd(sine, hn::MulAdd(t, x, y), x), new_[c] + i);
        Write(hn::MulAdd(sine, hn::NegMulAdd(t, y, x), y), new_[c + 1] + i);
      });
    }
    ForEachVector([&](int i) HWY_ATTR {
      Floats gain = Splat(0);
      for (int c = 0; c < n(); ++c) {
        gain = hn::MulAdd(Read(field_[c] + i), Read(new_[c] + i) - Read(old_[c] + i), gain);
      }
      Write(gain, gain_ + i);
    });
  }

  HWY_INLINE void ProposeReflections() {
    ForEachVector([&](int i) HWY_ATTR {
      const auto spin = [&](int c) HWY_ATTR { return Read(old_[c] + i); };
      const auto field = [&](int c) HWY_ATTR { return Read(field_[c] + i); };
      const Floats factor = ReflectionFactor(spin, field);
      for (int c = 0; c < n(); ++c) Write(hn::MulSub(factor, field(c), spin(c)), new_[c] + i);
      Write(Splat(0), gain_ + i);
    });
  }

  HWY_INLINE void AddPotential() {
    LanePotential& potential = *lanes_.potential();
    potential.Locate(batch_);
    alignas(64) double before[kBatch];
    std::copy_n(potential.Evaluate(old_[0]), kBatch, before);
    const double* after = potential.Evaluate(new_[0]);
    // A heat bath's own test must pass by itself, or its chance would depend on the old spin.
    const bool separate = rule_ == LocalRule::kHeatBath;
    for (int i = 0; i < kBatch; ++i) {
      const auto gain = static_cast<float>(std::clamp(beta_ * (after[i] - before[i]), -1e30, 1e30));
      gain_[i] += separate ? std::min(gain, 0.0F) : gain;
    }
  }

  HWY_INLINE int TestAndCommit() {
    if (lanes_.potential() != nullptr) AddPotential();
    const RandomPlanes tests = TakeRandoms();
    size_t accepted = 0;
    ForEachVector([&](int i) HWY_ATTR {
      const FloatMask moves =
          hn::And(tests.Unit(i) < Exp<kQuickest>(hn::Min(Read(gain_ + i), Splat(0))), Real(i));
      accepted += hn::CountTrue(kFloats, moves);
      Commit(i, moves);
    });
    return static_cast<int>(accepted);
  }

  HWY_INLINE Floats Dot(const float (*a)[kBatch], const float (*b)[kBatch], int i) const {
    Floats sum = Splat(0);
    for (int c = 0; c < n(); ++c) sum = hn::MulAdd(Read(a[c] + i), Read(b[c] + i), sum);
    return sum;
  }

  alignas(64) float field_[kCapacity][kBatch] = {};
  alignas(64) float old_[kCapacity][kBatch] = {};
  // Normal numbers come in pairs, so it has a row to spare.
  alignas(64) float new_[kCapacity + 1][kBatch] = {};
  alignas(64) float strength_[kBatch] = {};
  alignas(64) float spare_[kBatch] = {};
  // The logarithm of the chance to move.
  alignas(64) float gain_[kBatch] = {};
  std::span<const Slot> batch_;
  const std::vector<Neighbours> neighbours_;
  float uniform_[kCapacity] = {};
};

Update* NewVectorSweeps(FloatLanes& lanes, const LaneSweepSetup& setup) {
  return WithKnownCount(lanes.model().components, [&](auto known) HWY_ATTR -> Update* {
    return new VectorSweeps<decltype(known)::value>(lanes, setup);
  });
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(NewVectorSweeps);
std::unique_ptr<Update> MakeVectorSweeps(FloatLanes& lanes, const LaneSweepSetup& setup) {
  return std::unique_ptr<Update>(HWY_DYNAMIC_DISPATCH(NewVectorSweeps)(lanes, setup));
}

}  // namespace wolff::internal
#endif
