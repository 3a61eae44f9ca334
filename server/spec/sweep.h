#pragma once

// A job's runs and chains. Every function takes a spec that PlanJob returned.

#include <span>
#include <string>
#include <vector>

#include "engine/base/config.h"
#include "server/spec/job_tables.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// A key that varies between the runs of one q and size.
struct SweepAxis {
  // coupling, field, temperature, beta, or a formula parameter's name.
  std::string name;
  bool is_parameter = false;
  // A view into the spec.
  std::span<const double> values;
};

// Those that the spec has, from the slowest to the fastest.
std::vector<SweepAxis> SweepAxes(const v1::JobSpec& spec);

// The number of pairs of q and size. The runs of each pair are consecutive.
int64_t ShapeCount(const v1::JobSpec& spec);

int RunCount(const v1::JobSpec& spec);
int ChainsPerRun(const v1::JobSpec& spec);

// For an index below RunCount. It has both the temperature and beta.
v1::RunPoint RunPointAt(const v1::JobSpec& spec, int index);

// For a chain below ChainsPerRun.
RunConfig MakeRunConfig(const v1::JobSpec& spec, const v1::RunPoint& point, int chain,
                        const JobTables& tables);

}  // namespace wolff::server
