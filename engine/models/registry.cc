// The list of built-in models. Each is defined in a file of its own.

#include <algorithm>
#include <string_view>

#include "engine/base/errors.h"
#include "engine/models/description.h"

namespace wolff {

using Describe = absl::StatusOr<ModelDescription>(const RunConfig&, const Lattice&);
Describe DescribeIsing, DescribePotts, DescribeClock, DescribeVector, DescribeHeights;

namespace {

struct Registration {
  std::string name;
  Describe* describe;
  // The keys that it takes, of those that not every model does.
  std::vector<std::string_view> keys;
};

const std::vector<Registration>& Registry() {
  static const auto* const registry = new std::vector<Registration>{
      {"ising", DescribeIsing, {}},
      {"potts", DescribePotts, {"q", "field_components"}},
      {"clock", DescribeClock, {"q", "field_components", "harmonic"}},
      {"vector", DescribeVector, {"n", "field_components", "harmonic", "sigma"}},
      {"xy", DescribeVector, {"n", "field_components", "harmonic", "sigma"}},
      {"heisenberg", DescribeVector, {"n", "field_components", "sigma"}},
      {"dgm", DescribeHeights, {"height_coupling", "sigma"}},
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

absl::StatusOr<ModelDescription> DescribeModel(const RunConfig& config, const Lattice& lattice) {
  const auto model = std::ranges::find(Registry(), config.model, &Registration::name);
  if (model != Registry().end()) {
    WOLFF_RETURN_IF_ERROR(CheckKeysApply(config, *model));
    return model->describe(config, lattice);
  }
  return BadValue("model", UnknownChoice(config.model, ModelNames()));
}

std::vector<std::string> ModelNames() {
  std::vector<std::string> names;
  for (const Registration& known : Registry()) names.push_back(known.name);
  return names;
}

}  // namespace wolff
