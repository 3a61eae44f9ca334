#pragma once

// What this process may use of the machine.

#include <cstdint>
#include <string>

namespace wolff::server {

// The CPUs in its affinity mask, or its control group's quota if that is less.
int UsableCores();

// The physical memory, or its control group's limit if that is less.
int64_t UsableMemoryBytes();

std::string HostName();

// The name of the Unix user that it runs as.
std::string UnixUserName();

}  // namespace wolff::server
