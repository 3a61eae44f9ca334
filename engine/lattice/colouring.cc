#include "engine/lattice/colouring.h"

#include <numeric>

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
