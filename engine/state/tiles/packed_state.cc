#include "engine/state/tiles/packed_state.h"

#include <utility>

#include "engine/state/tiles/packed_sums.h"

namespace wolff::internal {

PackedState::PackedState(const StateSetup& setup, PottsModel model)
    : ModelState(setup),
      model_(std::move(model)),
      grid_(setup.lattice),
      spins_(grid_.tiles(), model_.states()),
      frame_(model_.Identity()) {}

void PackedState::SetBareSpin(Site site, const Spin& spin) {
  const TileSite place = grid_.Locate(site);
  spins_.Toggle(place.tile, Word{1} << place.bit, spins_.Get(place) ^ spin);
}

void PackedState::Transform(const PottsModel::Transform& g) {
  for (Spin& state : frame_) state = g[state];
}

void PackedState::AddSums(Sums& sums) {
  const BondCounts bonds = SumPackedSpins(grid_, spins_, setup_.request, sums);
  for (int k = 0; k < grid_.directions(); ++k) {
    const auto equal = static_cast<double>(bonds.all[k] - bonds.unequal[k]);
    sums.bonds += grid_.factor(k) * (equal * model_.Coupling(0, 0) +
                                     static_cast<double>(bonds.unequal[k]) * model_.Coupling(0, 1));
  }
  bare_counts_ = sums.total;
  for (int state = 0; state < model_.states(); ++state) {
    sums.total[frame_[state]] = bare_counts_[state];
  }
  if (model_.field().uniform()) {
    for (int state = 0; state < model_.states(); ++state) {
      sums.field += sums.total[state] * model_.Field(0, state);
    }
  } else {
    for (int64_t site = 0; site < grid_.sites(); ++site) {
      sums.field += model_.Field(site, PhysicalSpin(site));
    }
  }
}

void PackedState::TransferSpins(Archive& archive) {
  TransferFrame(archive);
  spins_.Transfer(archive);
}

}  // namespace wolff::internal
