#pragma once

namespace wolff::server {

// `wolffd worker`: computes slices for a server until it is signalled, refused, or left alone for
// too long. argv[0] is "worker". Call it before any thread starts. Returns the exit status.
int WorkerMain(int argc, char** argv);

}  // namespace wolff::server
