#include "engine/models/site_field.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/lattice/disorder.h"

namespace wolff::internal {

SiteField::SiteField(const RunConfig& config, int64_t sites, int random_components)
    : width_(Width(config, random_components)), values_(sites * width_) {
  Rng rng = Disorder(config).FieldStream();
  const bool fixed_length = config.random_field_distribution == "bimodal";
  for (int64_t site = 0; config.random_field != 0 && site < sites; ++site) {
    const std::span<double> field(values_.data() + site * width_, random_components);
    double length_squared = 0;
    for (double& value : field) {
      value = rng.Normal();
      length_squared += value * value;
    }
    const double length = fixed_length ? std::sqrt(length_squared) : 1;
    for (double& value : field) value = value / length * config.random_field;
  }
  if (const SiteFields* table = config.site_fields.get()) {
    for (size_t i = 0; i < table->values.size(); ++i) {
      values_[table->sites[i / table->width] * width_ + i % table->width] += table->values[i];
    }
  }
  for (int64_t site = 0; !empty() && site < sites; ++site) {
    double sum = 0;
    for (const double value : At(site)) sum += std::abs(value);
    largest_ = std::max(largest_, sum);
  }
}

int SiteField::Width(const RunConfig& config, int random_components) {
  return std::max(config.random_field != 0 ? random_components : 0,
                  config.site_fields ? config.site_fields->width : 0);
}

absl::Status SiteField::Check(const RunConfig& config, int64_t sites, int components,
                              Checks checks) {
  WOLFF_RETURN_IF_ERROR(CheckChoice("random_field_distribution", config.random_field_distribution,
                                    {"gaussian", "bimodal"}));
  const SiteFields* table = config.site_fields.get();
  if (table == nullptr) return absl::OkStatus();
  if ((table->width != 1 && table->width != components) ||
      table->values.size() != table->sites.size() * table->width) {
    return BadValue("site_fields", "has ", table->width,
                    " values for each site, but this model takes 1",
                    components > 1 ? absl::StrCat(" or ", components) : "");
  }
  if (checks == Checks::kQuick) return absl::OkStatus();
  if (const auto last = std::ranges::max_element(table->sites);
      last != table->sites.end() && *last >= sites) {
    return BadValue("site_fields", "names site ", *last, ", but the sites are 0 to ", sites - 1);
  }
  for (const double value : table->values)
    WOLFF_RETURN_IF_ERROR(CheckEnergy("site_fields", value, config));
  return absl::OkStatus();
}

absl::StatusOr<std::vector<double>> UniformField(const RunConfig& config, int components) {
  std::vector<double> field = config.field_components;
  if (field.empty()) {
    field.resize(components);
    field[0] = config.field;
  } else if (config.field != 0) {
    return BadValue("field_components", "stands in place of field; give only one of them");
  } else if (std::ssize(field) != components) {
    return BadValue("field_components", "this model takes ", components, " values, not ",
                    field.size());
  }
  return field;
}

}  // namespace wolff::internal
