#pragma once

#include <cstdint>
#include <optional>
#include <type_traits>

#include "common/status_macros.h"
#include "engine/update/local/entropy_curve.h"
#include "engine/update/local/graph_sweeps.h"

namespace wolff::internal {

// Updates whose weight is any function of the total energy.
class EnergyWalk {
 public:
  virtual ~EnergyWalk() = default;

  // Tries to change single spins in turn, from a random site. `energy` is that of the state, before
  // and after. Each step raises the curve by `gain`, unless that is 0.
  virtual void Step(int64_t steps, EntropyCurve& curve, double gain, double& energy, Rng& rng) = 0;
  // Tries a symmetry of the coupling on all the spins, and sums the energy afresh.
  virtual absl::Status MoveAll(const EntropyCurve& curve, double& energy, Rng& rng) = 0;
};

template <RunnableModel M>
class GraphEnergyWalk final : public EnergyWalk {
 public:
  // Metropolis's steps suit the temperature `coldest`.
  GraphEnergyWalk(GraphState<M>& state, double coldest)
      : state_(state), widths_(SiteRules<M>::Steps(state.model(), coldest)) {}

  void Step(int64_t steps, EntropyCurve& curve, double gain, double& energy, Rng& rng) override {
    GraphSpins<M>& spins = state_.spins();
    const bool has_field = spins.model.FieldRange() > 0;
    const int64_t sites = spins.graph.sites();
    // A heat bath that knows nothing of a strong potential is seldom accepted.
    const bool metropolis = rng.Below(8) == 0;
    auto site = static_cast<Site>(rng.Below(sites));
    for (int64_t step = 0; step < steps; ++step, site = site + 1 < sites ? site + 1 : 0) {
      SiteView<M> view = {spins.model, spins.graph, spins.bare.data(), 0,
                          has_field,   site,        spins.bare[site]};
      const double own = EnergyOf(view, view.spin);
      const Spin proposed = Propose(view, curve, energy - own, metropolis, rng);
      if (const std::optional<double> rise = Rise(view, proposed, own)) {
        const double cost = curve(energy + *rise) - curve(energy) - view.beta * *rise;
        if (cost < rng.Exponential()) {
          spins.bare[site] = proposed;
          energy += *rise;
        }
      }
      if (gain != 0) curve.Raise(energy, gain);
    }
  }

  absl::Status MoveAll(const EntropyCurve& curve, double& energy, Rng& rng) override {
    WOLFF_ASSIGN_OR_RETURN(const double before, Energy());
    const auto move = state_.model().DrawGlobalMove(rng);
    state_.Transform(move.forward);
    WOLFF_ASSIGN_OR_RETURN(energy, Energy());
    if (curve(energy) - curve(before) < rng.Exponential()) return absl::OkStatus();
    state_.Transform(move.back);
    // Single steps take the spins to be in the ghost's frame.
    state_.Rebase();
    energy = before;
    return absl::OkStatus();
  }

 private:
  using Spin = typename M::Spin;

  // Of the site's bonds and field, if it had this spin.
  static double EnergyOf(const SiteView<M>& view, const Spin& spin) {
    double gain = view.has_field ? view.model.Field(view.site, spin) : 0;
    view.ForEachBond(
        [&](double weight, const Spin& far) { gain += weight * view.model.Coupling(spin, far); });
    return -gain;
  }

  // Nothing if the spin stays as it is.
  static std::optional<double> Rise(const SiteView<M>& view, const Spin& proposed, double own) {
    if constexpr (std::is_integral_v<Spin>) {
      if (proposed == view.spin) return std::nullopt;
    }
    return EnergyOf(view, proposed) - own;
  }

  // Sets the view's beta to that at which the proposal obeys detailed balance. The heat bath's is
  // the curve's slope at the energy of the other sites, which the step cannot change.
  Spin Propose(SiteView<M>& view, const EntropyCurve& curve, double rest, bool metropolis,
               Rng& rng) const {
    if constexpr (requires { SiteRules<M>::HeatBath(view, rng); }) {
      if (!metropolis) {
        view.beta = curve.SlopeNear(rest);
        return SiteRules<M>::HeatBath(view, rng);
      }
    }
    return SiteRules<M>::Propose(view, widths_.first, rng);
  }

  absl::StatusOr<double> Energy() {
    Sums sums(state_.model().Space().components);
    WOLFF_RETURN_IF_ERROR(state_.Sum(sums));
    return -(sums.bonds + sums.field);
  }

  GraphState<M>& state_;
  SweepSteps widths_;
};

}  // namespace wolff::internal
