#pragma once

#include <utility>
#include <vector>

#include "engine/cluster/system.h"
#include "engine/kernel/model_kernel.h"

namespace wolff {

// A built-in model on System. The model may also have
//
//   Spin Restored(Spin)                    the spin without its rounding errors
//   Transform Recentred(Transform, Spin)   an equivalent frame in which that spin is small
//   double Cross(Spin, Spin)               sin(angle), for the helicity modulus
//   double Cosine(Spin)                    cos(theta), for the ordering
//   double Square(Spin)                    for the width of a surface
template <BuiltInModel M>
class GeneralKernel final : public ModelKernel<M> {
 public:
  using Spin = typename M::Spin;

  GeneralKernel(const KernelSetup& setup, M model)
      : ModelKernel<M>(setup),
        system_(std::move(model), BuildGraph(setup), setup.config.temperature, Spin{},
                setup.evertz_x) {
    if (!setup.survey.staggered || setup.abort.aborted()) return;
    for (int64_t site = 0; site < setup.lattice.sites(); ++site) {
      sublattice_.push_back(static_cast<int8_t>(setup.lattice.Sublattice(site)));
    }
  }

 private:
  using ModelKernel<M>::setup_;

  struct Hooks {
    void BeforeCluster(Site, const typename M::Move& chosen) { move = &chosen; }
    void OnSite(Site, const Spin& before, const Spin&) {
      projection += model.Projection(*move, before);
    }
    bool ShouldAbandon() { return abort.Poll(); }

    const M& model;
    AbortCheck& abort;
    const typename M::Move* move = nullptr;
    double projection = 0;
  };

  static Graph BuildGraph(const KernelSetup& setup) {
    const RunConfig& config = setup.config;
    return setup.lattice.BuildGraph({config.dilution, config.negative_bonds,
                                     HashKeys({config.disorder_seed, config.realization})},
                                    [&] { return setup.abort.Poll(); });
  }

  const M& model() const override { return system_.model(); }
  Spin PhysicalSpin(Site site) const override { return system_.spin(site); }
  void SetBareSpin(Site site, const Spin& spin) override { system_.bare_spins()[site] = spin; }

  Kernel::Flipped FlipOne() override {
    Hooks hooks{model(), this->abort_};
    const Cluster cluster = system_.Step(this->rng_, hooks);
    return {cluster.size, hooks.projection};
  }

  void Rebase() override {
    if constexpr (requires { model().Recentred(system_.frame(), Spin{}); }) {
      system_.frame() = model().Recentred(system_.frame(), system_.bare_spins()[0]);
    }
    system_.Rebase([&](const Spin& spin) {
      if constexpr (requires { model().Restored(spin); }) return model().Restored(spin);
      return spin;
    });
  }

  void AddSums(Sums& sums) override {
    AddSiteSums(sums);
    AddBondSums(sums);
  }

  void AddSiteSums(Sums& sums) const {
    const Survey& survey = setup_.survey;
    const std::span<const Spin> spins = system_.bare_spins();
    for (size_t site = 0; site < spins.size(); ++site) {
      const Spin& spin = spins[site];
      sums.field += model().Field(site, spin);
      model().Accumulate(spin, 1, sums.total.data());
      if (survey.staggered) model().Accumulate(spin, sublattice_[site], sums.staggered.data());
      if constexpr (requires { model().Square(spin); }) sums.squares += model().Square(spin);
      if constexpr (requires { model().Cosine(spin); }) {
        if (survey.harmonic > 0)
          sums.ordering += CosMultiple(survey.harmonic, model().Cosine(spin));
      }
    }
    if (survey.axis < 0) return;
    const size_t basis = setup_.lattice.sites_per_cell();
    const size_t stride = setup_.lattice.stride(survey.axis);
    for (size_t first = 0, phase = 0; first < spins.size(); first += stride) {
      for (size_t b = 0; b < basis; ++b, ++phase) {
        for (size_t site = first + b; site < first + stride; site += basis) {
          model().Accumulate(spins[site], survey.cosine[phase], sums.cosine.data());
          model().Accumulate(spins[site], survey.sine[phase], sums.sine.data());
        }
      }
      if (phase == survey.cosine.size()) phase = 0;
    }
  }

  void AddBondSums(Sums& sums) const {
    const Graph& graph = system_.graph();
    const std::span<const Spin> spins = system_.bare_spins();
    const std::vector<double>& twist = setup_.survey.twist;
    double bonds = 0;
    for (size_t site = 0; site < spins.size(); ++site) {
      for (const Graph::Link link : graph.links(site)) {
        if (link.reversed) continue;
        const double bond = graph.weight(link) * model().Coupling(spins[site], spins[link.site]);
        bonds += bond;
        if constexpr (requires { model().Cross(Spin{}, Spin{}); }) {
          if (twist.empty()) continue;
          const double length = twist[Lattice::CellBond(link)];
          sums.twist_cosine += length * length * bond;
          sums.twist_sine += length * graph.weight(link) * setup_.config.coupling *
                             model().Cross(spins[site], spins[link.site]);
        }
      }
    }
    sums.bonds = bonds;
  }

  void TransferSpins(Archive& archive) override {
    model().Transfer(system_.frame(), archive);
    archive.Span(system_.bare_spins());
    if (!archive.reading()) return;
    for (const Spin& spin : system_.bare_spins()) archive.Require(model().IsSpin(spin));
  }

  System<M> system_;
  std::vector<int8_t> sublattice_;
};

}  // namespace wolff
