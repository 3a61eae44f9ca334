#pragma once

#include <string>
#include <vector>

#include "client/cli/arguments/command.h"
#include "client/cli/commands/session.h"
#include "wolff/v1/results.pb.h"

namespace wolff::cli {

// All pages as one. With no `runs`, all of them.
v1::GetResultsResponse FetchResults(Client& client, const std::string& job_id,
                                    const std::vector<int>& runs = {});

// Chooses the columns that ShowResults prints.
Flag ObservablesFlag();

void ShowResults(Session& session, const std::string& job_id, const std::vector<int>& runs = {});

}  // namespace wolff::cli
