#pragma once

// A job's runs and chains. Every function takes a spec that PlanJob returned.

#include "engine/run/config.h"
#include "server/spec/job_tables.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

int RunCount(const v1::JobSpec& spec);
int ChainsPerRun(const v1::JobSpec& spec);

// For an index below RunCount. It has both the temperature and beta.
v1::RunPoint RunPointAt(const v1::JobSpec& spec, int index);

// For a chain below ChainsPerRun.
RunConfig MakeRunConfig(const v1::JobSpec& spec, const v1::RunPoint& point, int chain,
                        const JobTables& tables);

}  // namespace wolff::server
