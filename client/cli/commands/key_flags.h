#pragma once

// The flags that come from the table of keys.

#include <string>
#include <vector>

#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"
#include "wolff/v1/results.pb.h"

namespace wolff::cli {

// A flag for each key of a job file.
std::vector<FlagGroup> SpecFlags();

// A filter for each key that a query has no field for, and --where.
FlagGroup KeyFilterFlags();
void AddKeyFilters(const Arguments& arguments, v1::QueryRunsRequest& request);

}  // namespace wolff::cli
