#pragma once

#include <string>

#include "wolff/v1/admin.pb.h"

namespace wolff::cli {

// `where` is such as "the server at HOST:PORT".
std::string ServerDetails(const v1::ServerInfo& server, const std::string& where);
// Empty if there are none.
std::string AnalysisTable(const v1::ServerInfo& server);
std::string LimitTable(const v1::ServerInfo& server);
std::string UserTable(const v1::ListUsersResponse& users);
std::string WorkerTable(const v1::ListWorkersResponse& workers);

}  // namespace wolff::cli
