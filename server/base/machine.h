#pragma once

// What this process may use of the machine.

#include <csignal>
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

// Blocks the signals that stop a server or a worker, for sigtimedwait; call it before any thread
// starts. Under nohup, a hangup is not among them.
sigset_t BlockStopSignals();

}  // namespace wolff::server
