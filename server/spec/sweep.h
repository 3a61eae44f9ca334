#pragma once

// A job's runs and chains. Every function takes a spec that PlanJob returned.

#include <span>
#include <string>
#include <vector>

#include "engine/base/config.h"
#include "server/spec/job_tables.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// A number that may vary between a job's runs.
struct SweepAxis {
  // A key, a component or a formula's parameter.
  std::string name;
  bool is_parameter = false;
  // A view into the spec.
  std::span<const double> values;
};

// A shape is one choice of q, the size and each of the spec's `sweeps`. Those can change a run's
// memory, its columns and whether it is disordered. The runs of each shape are consecutive.
// Past the limit of runs in a job, the count is only known to be over it.
int64_t ShapeCount(const v1::JobSpec& spec);

// The spec's `sweeps`, from the slowest to the fastest.
std::vector<SweepAxis> ShapeAxes(const v1::JobSpec& spec);
// What varies within one shape, in the same order: the coupling, the formulas' parameters, the
// field, and the temperature or beta.
std::vector<SweepAxis> SweepAxes(const v1::JobSpec& spec);

int RunCount(const v1::JobSpec& spec);
int ChainsPerRun(const v1::JobSpec& spec);

// The runs whose chains form one ensemble: those of a ladder, a walk or a ramp. They are `count`
// runs, `stride` apart. Independent runs have a count of 1.
struct RunGroup {
  int count = 1;
  int stride = 1;

  bool StartsAt(int run) const { return run / stride % count == 0; }
};
RunGroup CoupledRuns(const v1::JobSpec& spec);

// The spec with each swept number at one run's value, and with no name, tags or notes. These take
// an index below RunCount.
v1::JobSpec RunSpec(const v1::JobSpec& spec, int index);
// It has both the temperature and beta.
v1::RunPoint RunPointAt(const v1::JobSpec& spec, int index);

// For a point from RunPointAt, and a chain below ChainsPerRun.
RunConfig MakeRunConfig(const v1::JobSpec& spec, const v1::RunPoint& point, int chain,
                        const JobTables& tables);

}  // namespace wolff::server
