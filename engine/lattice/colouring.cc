#include "engine/lattice/colouring.h"

#include <cmath>
#include <numeric>
#include <queue>
#include <tuple>

namespace wolff {

Colouring ColourSites(const Graph& graph, const std::function<bool(double)>& opposes) {
  Colouring result{std::vector<int8_t>(graph.sites())};
  std::vector<int8_t>& signs = result.signs;
  bool consistent = true;
  std::vector<Site> stack;
  for (int64_t root = 0; root < graph.sites(); ++root) {
    if (signs[root] != 0) continue;
    result.connected = root == 0;
    signs[root] = 1;
    stack.push_back(root);
    while (!stack.empty()) {
      const Site site = stack.back();
      stack.pop_back();
      for (const Graph::Link link : graph.links(site)) {
        if (graph.weight(link) == 0) continue;
        const int wanted = opposes(graph.weight(link)) ? -signs[site] : signs[site];
        if (signs[link.site] == 0) {
          signs[link.site] = static_cast<int8_t>(wanted);
          stack.push_back(link.site);
        }
        consistent = consistent && signs[link.site] == wanted;
      }
    }
  }
  if (!consistent) signs.clear();
  return result;
}

std::vector<int8_t> SpreadSignsGreedily(const Graph& graph, double coupling) {
  std::vector<int8_t> signs(graph.sites());
  // A bond's strength, the site that it leads to, and the sign that it asks for there.
  std::priority_queue<std::tuple<double, Site, int>> offers;
  for (int64_t root = 0; root < graph.sites(); ++root) {
    for (offers.emplace(0, root, 1); !offers.empty();) {
      const auto [strength, site, sign] = offers.top();
      offers.pop();
      if (signs[site] != 0) continue;
      signs[site] = static_cast<int8_t>(sign);
      for (const Graph::Link link : graph.links(site)) {
        const double bond = coupling * graph.weight(link);
        if (signs[link.site] == 0)
          offers.emplace(std::abs(bond), link.site, bond < 0 ? -sign : sign);
      }
    }
  }
  return signs;
}

std::vector<Site> SitesByColour(const Graph& graph) {
  std::vector<uint32_t> colours(graph.sites());
  // By colour: 1 more than the last site that had it on a neighbour.
  std::vector<Site> seen_by(graph.largest_degree() + 1);
  std::vector<Site> starts(seen_by.size() + 1);
  for (Site site = 0; site < colours.size(); ++site) {
    for (const Graph::Link link : graph.links(site)) {
      if (link.site < site) seen_by[colours[link.site]] = site + 1;
    }
    while (seen_by[colours[site]] == site + 1) ++colours[site];
    ++starts[colours[site] + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Site> order(colours.size());
  for (Site site = 0; site < colours.size(); ++site) order[starts[colours[site]]++] = site;
  return order;
}

}  // namespace wolff
