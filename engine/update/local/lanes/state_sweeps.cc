// Local updates of Potts and clock states, and of heights, as floats in SIMD. The rules are those
// of site_rules.h. No multiply-add is fused, so every instruction set gives the same series.

#include <algorithm>

#include "engine/update/local/lanes/lane_sweeps.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/local/lanes/state_sweeps.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/update/local/lanes/neighbours-inl.h"
#include "engine/update/local/lanes/sweep_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

// The direction of (x, y) in half turns, from -1 to 1, to within 3e-5. Over-relaxation is exact
// with any mirror that depends on the neighbours alone.
HWY_INLINE Floats HalfTurnsOf(Floats x, Floats y) {
  const Floats across = hn::Abs(x);
  const Floats up = hn::Abs(y);
  const Floats ratio = hn::Min(across, up) / hn::Max(hn::Max(across, up), Splat(1e-30F));
  Floats angle = ratio * Polynomial<Rounding::kPortable>(ratio * ratio, -0.0124098F, 0.0465574F,
                                                         -0.1022332F, 0.3180596F);
  angle = hn::IfThenElse(up > across, Splat(0.5F) - angle, angle);
  return hn::CopySignToAbs(hn::IfThenElse(x < Splat(0), Splat(1) - angle, angle), y);
}

template <LaneModel::Space kSpace>
class StateSweeps final : public LaneSweeps<FloatLanes> {
 public:
  StateSweeps(FloatLanes& lanes, const LaneSweepSetup& setup)
      : LaneSweeps(lanes, setup,
                   kHeight  ? SweepSteps::OfHeight()
                   : kClock ? SweepSteps::OfStates(lanes.model().states)
                            : SweepSteps{}),
        neighbours_(Neighbours::OfEachAtom(lanes, beta_ * model_.coupling)),
        states_(model_.states),
        has_table_(!kHeight && !model_.irregular_field &&
                   std::ranges::min(model_.uniform) < std::ranges::max(model_.uniform)),
        height_field_(kHeight && !model_.irregular_field ? beta_ * model_.uniform[0] : 0) {
    const double largest = std::ranges::max(model_.uniform);
    for (const double field : model_.uniform) {
      table_.push_back(static_cast<float>(std::max(beta_ * (field - largest), -kSteepest)));
    }
    table_.resize(table_.size() + kPlane);
  }

 private:
  using Slot = LaneGrid::Slot;
  static constexpr bool kClock = kSpace == LaneModel::kClock;
  static constexpr bool kHeight = kSpace == LaneModel::kHeight;
  static constexpr int kPlanes = kClock ? 3 : 1;
  static constexpr auto kPortable = Rounding::kPortable;
  static constexpr double kSteepest = 1e30;

  // One vector of sites.
  struct Site {
    const Neighbours& neighbours;
    const Slot& slot;
    int part;
    float* own;
    Floats state;
    // Over T. Clocks: the neighbours' field. Gaussian heights: the sums of w and of w (far - own).
    Floats first;
    Floats second;
  };

  HWY_FLATTEN int64_t UpdateSlots(int atom, std::span<const Slot> slots) override {
    const Neighbours& neighbours = neighbours_[atom];
    if (rule_ == LocalRule::kHeatBath) {
      return Visit(neighbours, slots, whole_window() ? 1 : 2,
                   [&](const Site& s, const RandomPlanes& r) HWY_ATTR { return HeatBath(s, r); });
    }
    if (rule_ == LocalRule::kMetropolis) {
      whole_step_ = WholeStep(step());
      return Visit(neighbours, slots, 2,
                   [&](const Site& s, const RandomPlanes& r) HWY_ATTR { return Metropolis(s, r); });
    }
    return Visit(neighbours, slots, 1,
                 [&](const Site& s, const RandomPlanes& r) HWY_ATTR { return Overrelax(s, r); });
  }

  template <class Choose>
  HWY_INLINE int64_t Visit(const Neighbours& neighbours, std::span<const Slot> slots,
                           int random_planes, Choose choose) {
    size_t changed = 0;
    for (const Slot& slot : slots) {
      const RandomPlanes randoms(randoms_, random_planes);
      for (int part = 0; part < kPlane; part += kFloatLanes) {
        float* const own = lanes_.values() + size_t{slot.place} * kPlanes * kPlane + part;
        float* const states = own + (kPlanes - 1) * kPlane;
        Site site = {neighbours, slot, part, own, Read(states), Splat(0), Splat(0)};
        SumNeighbours(site);
        const FloatMask real = PartOf(lanes_.RealLanes(slot), part);
        const Floats chosen = hn::IfThenElse(real, choose(site, randoms), site.state);
        changed += hn::CountTrue(kFloats, chosen != site.state);
        Write(chosen, states);
        if constexpr (kClock) {
          WriteIf(real, Tabulated(FloatLanes::kCosine, chosen), own);
          WriteIf(real, Tabulated(FloatLanes::kSine, chosen), own + kPlane);
        }
      }
    }
    return static_cast<int64_t>(changed);
  }

  template <class Visitor>
  static HWY_INLINE void ForEachBond(const Site& site, Visitor visit) {
    site.neighbours.ForEach(site.slot, site.own, site.part, visit);
  }
  HWY_INLINE Floats Tabulated(FloatLanes::Table table, Floats state) const {
    return LookUp(lanes_.table(table), states_, state);
  }
  bool whole_window() const { return !kHeight && model_.window == states_; }
  HWY_INLINE Floats Wrapped(Floats state) const {
    return kHeight ? state : WrapState(state, states_);
  }

  HWY_INLINE void SumNeighbours(Site& site) const {
    if (!kClock && !(kHeight && model_.shape == nullptr)) return;
    ForEachBond(site, [&](Floats weight, const float* far) HWY_ATTR {
      site.first += kClock ? weight * Read(far) : weight;
      site.second += weight * (kClock ? Read(far + kPlane) : Read(far) - site.state);
    });
  }

  // Minus the rise in energy, over T, if the spins become `other`.
  HWY_INLINE Floats Gain(const Site& site, Floats other) const {
    Floats gain = Splat(0);
    if constexpr (kClock) {
      gain = site.first * (Tabulated(FloatLanes::kCosine, other) - Read(site.own)) +
             site.second * (Tabulated(FloatLanes::kSine, other) - Read(site.own + kPlane));
    } else if (!kHeight) {
      ForEachBond(site, [&](Floats weight, const float* far) HWY_ATTR {
        gain += hn::IfThenElseZero(Read(far) == other, weight) -
                hn::IfThenElseZero(Read(far) == site.state, weight);
      });
    } else if (model_.shape == nullptr) {
      const Floats change = other - site.state;
      gain = change * (site.second + site.second - site.first * change);
    } else {
      ForEachBond(site, [&](Floats weight, const float* far) HWY_ATTR {
        gain += weight * (HeightCouplings(lanes_, Read(far) - other) -
                          HeightCouplings(lanes_, Read(far) - site.state));
      });
    }
    return WithField(site, other, gain);
  }

  HWY_INLINE Floats WithField(const Site& site, Floats other, Floats gain) const {
    if (model_.irregular_field) return gain + FieldGainBySite(site, other);
    if constexpr (kHeight) {
      return gain - Splat(height_field_) * ((other - site.state) * (other + site.state));
    }
    if (has_table_) {
      gain += LookUp(table_.data(), states_, other) - LookUp(table_.data(), states_, site.state);
    }
    if (lanes_.site_planes() == 0) return gain;
    const Floats field = Read(lanes_.site_fields() + size_t{site.slot.index} * kPlane + site.part);
    return gain + Splat(beta_) * field *
                      (Tabulated(FloatLanes::kUnitField, other) -
                       Tabulated(FloatLanes::kUnitField, site.state));
  }

  HWY_INLINE Floats FieldGainBySite(const Site& site, Floats other) const {
    alignas(64) float values[kFloatLanes];
    Write(other, values);
    SetFieldGains(site.slot, site.part, site.own + (kPlanes - 1) * kPlane, values);
    return Read(values);
  }

  // Replaces each proposed state with its gain.
  HWY_NOINLINE void SetFieldGains(const Slot& slot, int part, const float* states,
                                  float* values) const {
    for (int i = 0; i < kFloatLanes; ++i) {
      double gain = 0;
      if (grid_.RealLanes(slot).Has(part + i) && values[i] != states[i]) {
        const auto site = slot.site + grid_.lane_site(part + i);
        gain = beta_ * (model_.field(site, static_cast<int>(values[i])) -
                        model_.field(site, static_cast<int>(states[i])));
      }
      values[i] = static_cast<float>(std::clamp(gain, -kSteepest, kSteepest));
    }
  }

  HWY_INLINE Floats HeatBath(const Site& site, const RandomPlanes& randoms) const {
    const int window = model_.window;
    const Floats first =
        whole_window() ? Splat(0) : site.state - randoms.Below(kPlane + site.part, window);
    Floats weights[kWidestWindow];
    Floats largest = Splat(0);
    for (int k = 0; k < window; ++k) {
      weights[k] = Gain(site, whole_window() ? Splat(k) : Wrapped(first + Splat(k)));
      largest = hn::Max(largest, weights[k]);
    }
    Floats total = Splat(0);
    for (int k = 0; k < window; ++k) weights[k] = total += Exp<kPortable>(weights[k] - largest);
    // It stays below the total, which is at least 1, so a state of no weight is never drawn.
    const Floats draw = randoms.Unit(site.part) * total;
    Floats chosen = first;
    for (int k = 0; k + 1 < window; ++k) chosen += hn::IfThenElseZero(weights[k] <= draw, Splat(1));
    return Wrapped(chosen);
  }

  HWY_INLINE Floats Metropolis(const Site& site, const RandomPlanes& randoms) const {
    // The sign is a bit of its own, so a step and its reverse are exactly as likely.
    const int most = kHeight || kClock ? whole_step_ : states_ - 1;
    const Floats size = randoms.Below(kPlane + site.part, most) + Splat(1);
    const Floats other = Wrapped(site.state + hn::Xor(size, randoms.Sign(kPlane + site.part)));
    const Floats gain = Gain(site, other);
    const Floats factor = Exp<kPortable>(hn::Neg(hn::Abs(gain)));
    const Floats draw = randoms.Unit(site.part) * (Splat(1) + Splat(kMetropolisRestraint) * factor);
    return hn::IfThenElse(draw < hn::IfThenElse(gain < Splat(0), factor, Splat(1)), other,
                          site.state);
  }

  HWY_INLINE Floats Overrelax(const Site& site, const RandomPlanes& randoms) const {
    Floats mirror;
    if constexpr (kClock) {
      mirror = Wrapped(hn::Round(HalfTurnsOf(site.first, site.second) * Splat(states_)));
    } else {
      Floats sum = Splat(0);
      Floats weights = Splat(0);
      ForEachBond(site, [&](Floats weight, const float* far) HWY_ATTR {
        sum += weight * Read(far);
        weights += weight;
      });
      mirror = hn::IfThenElse(weights > Splat(0), hn::Round((sum + sum) / weights),
                              site.state + site.state);
    }
    const Floats other = Wrapped(mirror - site.state);
    const Floats chance = Exp<kPortable>(hn::Min(Gain(site, other), Splat(0)));
    return hn::IfThenElse(randoms.Unit(site.part) < chance, other, site.state);
  }

  const std::vector<Neighbours> neighbours_;
  const int states_;
  const bool has_table_;
  const float height_field_;
  int whole_step_ = 0;
  // The uniform B of each state, over T.
  std::vector<float> table_;
};

Update* NewStateSweeps(FloatLanes& lanes, const LaneSweepSetup& setup) {
  const LaneModel::Space space = lanes.model().space;
  if (space == LaneModel::kClock) return new StateSweeps<LaneModel::kClock>(lanes, setup);
  if (space == LaneModel::kHeight) return new StateSweeps<LaneModel::kHeight>(lanes, setup);
  return new StateSweeps<LaneModel::kPotts>(lanes, setup);
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(NewStateSweeps);
std::unique_ptr<Update> MakeStateSweeps(FloatLanes& lanes, const LaneSweepSetup& setup) {
  return std::unique_ptr<Update>(HWY_DYNAMIC_DISPATCH(NewStateSweeps)(lanes, setup));
}

}  // namespace wolff::internal
#endif
