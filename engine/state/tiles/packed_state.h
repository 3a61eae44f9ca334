#pragma once

#include <vector>

#include "engine/models/potts.h"
#include "engine/state/model_state.h"
#include "engine/state/tiles/packed_spins.h"

namespace wolff::internal {

// Ising and Potts spins as bits, in tiles. They never drift, so they stay bare.
class PackedState final : public ModelState<PottsModel> {
 public:
  PackedState(const StateSetup& setup, PottsModel model);

  const PottsModel& model() const override { return model_; }
  PottsModel::Transform& frame() override { return frame_; }
  const TileGrid& grid() const { return grid_; }
  PackedSpins& spins() { return spins_; }

  Spin PhysicalSpin(Site site) const override { return frame_[spins_.Get(grid_.Locate(site))]; }
  void SetBareSpin(Site site, const Spin& spin) override;
  void Transform(const PottsModel::Transform& g) override;

 private:
  void AddSums(Sums& sums) override;
  void TransferSpins(Archive& archive) override;

  PottsModel model_;
  TileGrid grid_;
  PackedSpins spins_;
  PottsModel::Transform frame_;
  std::vector<double> bare_counts_;
};

}  // namespace wolff::internal
