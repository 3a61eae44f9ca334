#pragma once

#include <string>

namespace wolff::server {

// Such as "1.0.0".
std::string ProgramVersion();

}  // namespace wolff::server
