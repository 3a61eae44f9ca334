#include "engine/lattice/colouring.h"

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

}  // namespace wolff
