#include "engine/run/tempering/spacing.h"

#include <algorithm>
#include <cmath>

namespace wolff::internal {
namespace {

// The distance between two rungs is d = sqrt(delta beta * delta E). With Gaussian energies they
// swap at the rate erfc(d / 2), which for this step is 0.44.
constexpr double kRungStep = 1.1;

// The rungs from one fixed temperature to the next.
struct Flight {
  size_t first;
  size_t last;
  double length;
  int steps = 1;
};

double TemperatureBetween(double low, double high, double share) {
  return std::isinf(high) ? low / (1 - share) : low * std::pow(high / low, share);
}

}  // namespace

std::vector<double> RespaceLadder(const std::vector<double>& temperatures,
                                  const std::vector<double>& energies,
                                  const std::vector<double>& fixed,
                                  const std::function<int(int, int)>& allowed) {
  std::vector<double> distance = {0};
  std::vector<Flight> flights;
  int wanted = 1;
  for (size_t k = 1; k < temperatures.size(); ++k) {
    const double colder = 1 / temperatures[k - 1];
    const double warmer = 1 / temperatures[k];
    const double step = std::sqrt((colder - warmer) * std::max(energies[k] - energies[k - 1], 0.0));
    // Where nothing is excited, spare rungs are still spread out.
    distance.push_back(distance.back() + step + 0.1 * (1 - warmer / colder));
    if (k + 1 < temperatures.size() && !std::ranges::binary_search(fixed, temperatures[k]))
      continue;
    const size_t first = flights.empty() ? 0 : flights.back().last;
    flights.push_back({first, k, distance[k] - distance[first]});
    wanted += static_cast<int>(std::clamp(std::ceil(flights.back().length / kRungStep), 1.0, 1e4));
  }
  if (flights.empty()) return temperatures;

  const int least = static_cast<int>(flights.size()) + 1;
  for (int spare = allowed(wanted, least) - least; spare > 0; --spare) {
    ++std::ranges::max_element(flights, {}, [](const Flight& f) {
        return f.length / f.steps;
      })->steps;
  }
  std::vector<double> placed = {temperatures.front()};
  for (const Flight& flight : flights) {
    size_t k = flight.first;
    for (int step = 1; step < flight.steps; ++step) {
      const double at = distance[flight.first] + flight.length * step / flight.steps;
      while (k + 1 < flight.last && distance[k + 1] < at) ++k;
      const double between =
          TemperatureBetween(temperatures[k], temperatures[k + 1],
                             (at - distance[k]) / (distance[k + 1] - distance[k]));
      if (between > placed.back() && between < temperatures[flight.last]) placed.push_back(between);
    }
    placed.push_back(temperatures[flight.last]);
  }
  return placed;
}

}  // namespace wolff::internal
