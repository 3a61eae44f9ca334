#pragma once

// What guarded runs against traps: the check of their starts, tempering, or a multicanonical walk.

#include <string>
#include <vector>

#include "client/cli/views/run_table.h"

namespace wolff::cli {

// A line for each that the run has.
std::vector<std::string> DescribeGuards(const v1::RunResult& run);
// Whole lines, for a sweep.
std::string SummariseGuards(const RunResults& runs);

}  // namespace wolff::cli
