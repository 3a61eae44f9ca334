#pragma once

#include <string>
#include <vector>

namespace wolff {

// The SIMD targets that this build has and this machine runs, best first.
std::vector<std::string> SimdTargets();

// For tests and benchmarks: simulations made from now on use this one of SimdTargets(), or the
// best if it is empty. Returns false if there is no such target. Not thread-safe.
bool UseSimdTarget(const std::string& name);

}  // namespace wolff
