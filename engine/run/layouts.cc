#include "engine/run/layouts.h"

#include "engine/base/errors.h"
#include "engine/update/clusters/mirror_clusters.h"
#include "engine/update/clusters/packed_clusters.h"

namespace wolff::internal {
namespace {

// Why the tile kernel does not apply, or the empty string if it does.
template <class M>
std::string TileObstacle(const RunConfig& config, const Lattice& lattice, const M& model,
                         const Choices& choices) {
  if (std::string obstacle = TileGrid::Obstacle(lattice); !obstacle.empty()) return obstacle;
  if (Disorder(config).random_bonds()) return "bonds are random";
  if (std::is_same_v<M, PottsModel> && choices.clusters.evertz_x < 1) return "evertz_x is below 1";
  if constexpr (M::kTraits.height) {
    if (!model.gaussian()) return "it takes only the default height_coupling";
  }
  return "";
}

template <class Layout, class M>
auto MakerOf(M model) {
  return [model = std::move(model)](const StateSetup& setup) -> std::unique_ptr<SpinSystem> {
    M built = model;
    built.BuildSiteFields(setup.config);
    return std::make_unique<SpinSystemOf<Layout>>(setup, std::move(built));
  };
}

template <class M>
void LayOutInTiles(const Lattice& lattice, M model, SystemFactory& factory) {
  int64_t spin_bytes = 0;
  int64_t work_bytes = MarkedFlood::kBytesPerTile;
  if constexpr (std::is_same_v<M, PottsModel>) {
    spin_bytes = PackedSpins::Digits(model.states()) * sizeof(Word);
    work_bytes =
        sizeof(Word) + (ClustersHoldOneState(lattice, model) ? Flood::kBytesPerTile : work_bytes);
    factory.make = MakerOf<PackedState>(std::move(model));
  } else {
    spin_bytes = FloatKindOf(model).components * kTileSites * sizeof(float);
    factory.make = MakerOf<FloatState<M>>(std::move(model));
  }
  const int64_t tiles = TileGrid(lattice).tiles();
  factory.memory_bytes += tiles * (spin_bytes + work_bytes);
  factory.checkpoint_bytes += tiles * spin_bytes;
}

template <class M>
absl::StatusOr<SystemFactory> LayOutModel(const RunConfig& config, const Lattice& lattice, M model,
                                          const Choices& choices) {
  WOLFF_RETURN_IF_ERROR(model.SetMove(choices.clusters));
  SystemFactory factory = {
      .spins = model.Space(),
      .improved_weight = choices.clusters.evertz_x < 1 ? 0 : model.ImprovedWeight()};
  factory.memory_bytes = lattice.sites() * model.site_field_width() * sizeof(double);
  if (!choices.tiles) {
    CountGraphBytes(lattice, sizeof(typename M::Spin), factory);
    factory.make = MakerOf<GraphState<M>>(std::move(model));
    return factory;
  }
  if (const std::string obstacle = TileObstacle(config, lattice, model, choices);
      !obstacle.empty()) {
    return BadValue("kernel", "tile does not apply: ", obstacle, "; use auto or general");
  }
  LayOutInTiles(lattice, std::move(model), factory);
  return factory;
}

}  // namespace

absl::StatusOr<SystemFactory> LayOut(const RunConfig& config, const Lattice& lattice,
                                     BuiltInModel model, const Choices& choices) {
  return std::visit(
      [&](auto& known) { return LayOutModel(config, lattice, std::move(known), choices); }, model);
}

}  // namespace wolff::internal
