#include "engine/models/registry.h"

#include <algorithm>
#include <string_view>

#include "engine/base/errors.h"

namespace wolff::internal {
namespace {

template <auto kCreate>
absl::StatusOr<BuiltInModel> Make(const RunConfig& config, const Lattice& lattice, Checks checks) {
  WOLFF_ASSIGN_OR_RETURN(auto model, kCreate(config, lattice, checks));
  return BuiltInModel(std::move(model));
}

absl::StatusOr<BuiltInModel> MakeVector(const RunConfig& config, const Lattice& lattice,
                                        Checks checks) {
  WOLFF_ASSIGN_OR_RETURN(const int n, ComponentCount(config));
  WOLFF_ASSIGN_OR_RETURN(VectorField field, VectorField::Create(config, lattice, n, checks));
  if (n == 2) return VectorModel<2>(config.coupling, std::move(field));
  if (n == 3) return VectorModel<3>(config.coupling, std::move(field));
  if (n <= 8) return VectorModel<8>(config.coupling, std::move(field));
  return VectorModel<kMaxComponents>(config.coupling, std::move(field));
}

struct Registration {
  std::string name;
  decltype(&MakeModel) make;
  // The keys that it takes, of those that not every model does.
  std::vector<std::string_view> keys;
};

const std::vector<Registration>& Registry() {
  static const auto* const registry = new std::vector<Registration>{
      {"ising", Make<PottsModel::Ising>, {}},
      {"potts", Make<PottsModel::Potts>, {"q", "field_components"}},
      {"clock", Make<ClockModel::Create>, {"q", "field_components", "harmonic"}},
      {"vector", MakeVector, {"n", "field_components", "harmonic", "sigma"}},
      {"xy", MakeVector, {"n", "field_components", "harmonic", "sigma"}},
      {"heisenberg", MakeVector, {"n", "field_components", "sigma"}},
      {"dgm", Make<HeightModel::Create>, {"height_coupling", "sigma"}},
  };
  return *registry;
}

absl::Status CheckKeysApply(const RunConfig& config, const Registration& model) {
  const std::pair<const char*, bool> given[] = {
      {"q", config.q != 0},
      {"n", config.n != 0},
      {"field_components", !config.field_components.empty()},
      {"height_coupling", !config.height_coupling.empty()},
      {"harmonic", config.harmonic != 0},
      {"sigma", config.sigma.has_value()}};
  for (const auto& [key, present] : given) {
    if (present && std::ranges::count(model.keys, key) == 0) {
      return BadValue(key, "does not apply to the ", model.name, " model; remove it");
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<BuiltInModel> MakeModel(const RunConfig& config, const Lattice& lattice,
                                       Checks checks) {
  const auto model = std::ranges::find(Registry(), config.model, &Registration::name);
  if (model != Registry().end()) {
    WOLFF_RETURN_IF_ERROR(CheckKeysApply(config, *model));
    return model->make(config, lattice, checks);
  }
  return BadValue("model", UnknownChoice(config.model, ModelNames()));
}

}  // namespace wolff::internal

std::vector<std::string> wolff::ModelNames() {
  std::vector<std::string> names;
  for (const auto& known : internal::Registry()) names.push_back(known.name);
  return names;
}
