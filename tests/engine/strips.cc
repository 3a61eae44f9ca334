#include "tests/engine/strips.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "engine/run/config_checks.h"

namespace wolff::testing {
namespace {

// Over all states of the sites that have been summed out.
struct Partial {
  double weight = 0;
  double energy = 0;
  double magnetization = 0;
};

}  // namespace

SpinStates SpinStates::Ising() { return {{{1}, {-1}}, {1, -1}, {1, 1}}; }

SpinStates SpinStates::Potts(int q) {
  SpinStates states = {{}, std::vector<double>(q, -1.0 / (q - 1)), std::vector<double>(q, 1)};
  states.magnetizations[0] = 1;
  for (int state = 0; state < q; ++state) states.vectors.emplace_back(q)[state] = 1;
  return states;
}

SpinStates SpinStates::Circle(int points) {
  SpinStates states = {{}, {}, std::vector<double>(points, 1)};
  for (int point = 0; point < points; ++point) {
    const double angle = 2 * std::numbers::pi * point / points;
    states.vectors.push_back({std::cos(angle), std::sin(angle)});
    states.magnetizations.push_back(std::cos(angle));
  }
  return states;
}

// Fejér's first rule in the cosine, and even steps round each ring.
SpinStates SpinStates::Sphere(int rings) {
  SpinStates states;
  for (int ring = 0; ring < rings; ++ring) {
    const double polar = std::numbers::pi * (ring + 0.5) / rings;
    double weight = 1;
    for (int k = 1; k <= rings / 2; ++k) weight -= 2 * std::cos(2 * k * polar) / (4 * k * k - 1);
    for (const std::vector<double>& round : Circle(rings).vectors) {
      states.vectors.push_back(
          {std::cos(polar), std::sin(polar) * round[0], std::sin(polar) * round[1]});
      states.magnetizations.push_back(std::cos(polar));
      states.weights.push_back(weight);
    }
  }
  return states;
}

Graph BondsOf(const RunConfig& config) {
  return CheckConfig(config).value().BuildGraph(Disorder(config).bonds());
}

StripAverages SolveStrip(const RunConfig& config, const SpinStates& states,
                         const StripField& field) {
  const Graph graph = BondsOf(config);
  const auto sites = static_cast<int>(graph.sites());
  const size_t q = states.vectors.size();
  std::vector<double> products;
  for (const auto& s : states.vectors) {
    for (const auto& t : states.vectors) {
      products.push_back(config.coupling * std::inner_product(s.begin(), s.end(), t.begin(), 0.0));
    }
  }
  // An index holds the states of the last sites, the latest in its lowest digit.
  std::vector<size_t> places = {1, q};
  for (int site = 0; site < sites; ++site) {
    for (const Graph::Link link : graph.links(site)) {
      while (std::ssize(places) <= site - static_cast<int>(link.site))
        places.push_back(places.back() * q);
    }
  }
  std::vector<Partial> partials(places.back());
  partials[0].weight = 1;
  std::vector<double> fields(q);
  for (int site = 0; site < sites; ++site) {
    for (size_t state = 0; state < q; ++state) fields[state] = field(site, static_cast<int>(state));
    std::vector<Partial> next(partials.size());
    double total = 0;
    for (size_t index = 0; index < partials.size(); ++index) {
      const Partial& old = partials[index];
      if (old.weight == 0) continue;
      std::vector<double> gains = fields;
      for (const Graph::Link link : graph.links(site)) {
        if (static_cast<int>(link.site) >= site) continue;
        const double* row = &products[index / places[site - link.site - 1] % q * q];
        for (size_t state = 0; state < q; ++state) gains[state] += graph.weight(link) * row[state];
      }
      for (size_t state = 0; state < q; ++state) {
        const double factor = states.weights[state] * std::exp(gains[state] / config.temperature);
        Partial& sum = next[index * q % partials.size() + state];
        sum.weight += factor * old.weight;
        sum.energy += factor * (old.energy - gains[state] * old.weight);
        sum.magnetization +=
            factor * (old.magnetization + states.magnetizations[state] * old.weight);
        total += factor * old.weight;
      }
    }
    for (Partial& sum : next)
      sum = {sum.weight / total, sum.energy / total, sum.magnetization / total};
    partials = std::move(next);
  }
  StripAverages averages;
  for (const Partial& sum : partials) {
    averages.energy += sum.energy / sites;
    averages.magnetization += sum.magnetization / sites;
  }
  return averages;
}

}  // namespace wolff::testing
