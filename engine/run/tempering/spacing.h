#pragma once

#include <functional>
#include <vector>

namespace wolff::internal {

// New temperatures for a ladder, at which neighbours swap about equally often. `temperatures` rise,
// and `energies` are the mean total energies at them. The result has the same ends, and all of
// `fixed`, which are among them. `allowed` turns the count that is wanted into the count to use.
std::vector<double> RespaceLadder(const std::vector<double>& temperatures,
                                  const std::vector<double>& energies,
                                  const std::vector<double>& fixed,
                                  const std::function<int(int wanted, int least)>& allowed);

}  // namespace wolff::internal
