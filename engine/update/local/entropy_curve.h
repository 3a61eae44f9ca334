#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace wolff::internal {

// S(E), where a multicanonical walk gives a state of total energy E the weight exp(-S). It is
// linear between evenly spaced nodes, and beyond the ends canonical at a cold and a hot beta.
struct EntropyCurve {
  double lowest = 0;
  double step = 1;
  double cold_beta = 0;
  double hot_beta = 0;
  // At least two.
  std::vector<double> nodes;

  double highest() const { return EnergyAt(nodes.size() - 1); }
  double EnergyAt(size_t node) const { return lowest + step * static_cast<double>(node); }

  double operator()(double energy) const {
    const auto [node, share] = Locate(energy);
    const double beyond = energy < lowest      ? cold_beta * (energy - lowest)
                          : energy > highest() ? hot_beta * (energy - highest())
                                               : 0;
    return nodes[node] + share * (nodes[node + 1] - nodes[node]) + beyond;
  }

  // An inverse temperature that suits this energy.
  double SlopeNear(double energy) const {
    const int node = Locate(energy).first;
    return std::clamp((nodes[node + 1] - nodes[node]) * (1 / step), hot_beta, 1.5 * cold_beta);
  }

  // Wang and Landau's step, shared between the two nearest nodes.
  void Raise(double energy, double by) {
    const auto [node, share] = Locate(energy);
    nodes[node] += (1 - share) * by;
    nodes[node + 1] += share * by;
  }

 private:
  std::pair<int, double> Locate(double energy) const {
    const auto last = static_cast<double>(std::ssize(nodes) - 1);
    const double place = std::max(0.0, std::min(last, (energy - lowest) * (1 / step)));
    const auto node = static_cast<int>(std::min(place, last - 1));
    return {node, place - static_cast<double>(node)};
  }
};

}  // namespace wolff::internal
