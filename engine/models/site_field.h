#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/base/config.h"
#include "engine/models/runnable.h"

namespace wolff::internal {

// The fields that differ from site to site: the user's table plus the random field. A site's k-th
// value adds to the k-th of `field_components`.
class SiteField {
 public:
  // None.
  SiteField() = default;
  // The random field has `random_components` components.
  SiteField(const RunConfig& config, int64_t sites, int random_components);

  static absl::Status Check(const RunConfig& config, int64_t sites, int components, Checks checks);
  // The values that each site will have.
  static int Width(const RunConfig& config, int random_components);

  bool empty() const { return width_ == 0; }
  std::span<const double> At(Site site) const { return {values_.data() + site * width_, width_}; }
  // The largest sum of |value| on a site.
  double largest() const { return largest_; }

 private:
  size_t width_ = 0;
  std::vector<double> values_;
  double largest_ = 0;
};

// Checks `field_components`, and returns them or else {field, 0, ...}.
absl::StatusOr<std::vector<double>> UniformField(const RunConfig& config, int components);

}  // namespace wolff::internal
