#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

inline constexpr char kKeepNoSeries[] = "none";

// The samples that a job's series hold: 0, stride, 2 stride and so on, or none if stride is 0.
struct KeptSeries {
  int64_t stride = 1;

  // The spec has been checked.
  static KeptSeries Of(const v1::JobSpec& spec);

  bool any() const { return stride > 0; }
  // How many of a chain's first `samples` are kept.
  int64_t Among(int64_t samples) const {
    return any() && samples > 0 ? (samples - 1) / stride + 1 : 0;
  }
};

// Gives a valid value its one spelling, which for the default is empty.
void StandardizeKeepSeries(v1::JobSpec& spec);
absl::Status CheckKeepSeries(const v1::JobSpec& spec);

// For a call that needs the series of a job that keeps none.
absl::Status NoSeries(const std::string& job_id);

}  // namespace wolff::server
