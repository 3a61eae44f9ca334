#include "engine/state/lanes/lane_split.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace wolff::internal {
namespace {

// The ways to cut one axis, from the fewest boxes up.
std::vector<LaneSplit::Axis> CutsOf(const Lattice& lattice, int index, int width) {
  LaneSplit::Axis whole = {.index = index, .cells = lattice.size()[index]};
  int own_reach = 0;
  for (const UnitCell::Bond& bond : lattice.cell().bonds) {
    whole.reach = std::max(whole.reach, std::abs(bond.step[index]));
    if (bond.from == bond.to) own_reach = std::max(own_reach, std::abs(bond.step[index]));
  }
  std::set<int64_t, std::greater<>> lengths;
  for (int64_t boxes = 1; boxes <= std::min<int64_t>(width, whole.cells); boxes += 1 + boxes / 64) {
    const int64_t least = (whole.cells + boxes - 1) / boxes;
    lengths.insert(least);
    // Boxes that line up with tiles are quicker to copy to and from them.
    for (int unit = 2; width == kBitLaneCount && unit <= 8; unit *= 2) {
      lengths.insert(std::min(whole.cells, (least + unit - 1) / unit * unit));
    }
  }
  std::vector<LaneSplit::Axis> cuts;
  for (const int64_t length : lengths) {
    LaneSplit::Axis cut = whole;
    cut.length = length;
    cut.boxes = static_cast<int>((cut.cells + length - 1) / length);
    const int64_t nearest = lattice.periodic(index) ? cut.last_length() : length;
    if (cut.boxes == 1 || nearest > own_reach) cuts.push_back(cut);
  }
  return cuts;
}

// In updates of a slot.
double WorkOf(const LaneSplit& split) {
  double share = 1;
  for (const LaneSplit::Axis& axis : split.axes) {
    share += 0.25 * axis.reach / static_cast<double>(axis.length);
  }
  if (split.width == kBitLaneCount) share += 0.5 / split.SlotsPerTile();
  return share * static_cast<double>(split.slots());
}

class SplitSearch {
 public:
  SplitSearch(const Lattice& lattice, int width, int layer_axis)
      : trial_{.width = width, .atoms = lattice.sites_per_cell()} {
    for (int index = 0; index < lattice.cell().dimensions; ++index) {
      if (index != layer_axis) cuts_.push_back(CutsOf(lattice, index, width));
    }
    cuts_.push_back(CutsOf(lattice, layer_axis, width));
    trial_.axes.resize(cuts_.size());
    Try(0, 1);
  }

  const LaneSplit& best() const { return best_; }

 private:
  void Try(size_t k, int lanes) {
    if (k == cuts_.size()) {
      const double work = WorkOf(trial_);
      if (work < least_work_) best_ = trial_;
      least_work_ = std::min(least_work_, work);
      return;
    }
    const bool last = k + 1 == cuts_.size();
    if (last && trial_.width == kBitLaneCount) lanes = (lanes + 7) / 8 * 8;
    for (const LaneSplit::Axis& cut : cuts_[k]) {
      if (lanes * cut.boxes > trial_.width) break;
      // Most lanes would be idle, and a finer cut fits.
      const bool wasteful = last && &cut != &cuts_[k].back() &&
                            4 * lanes * cut.boxes <= trial_.width &&
                            lanes * (&cut + 1)->boxes <= trial_.width;
      if (wasteful) continue;
      trial_.axes[k] = cut;
      trial_.axes[k].lane_stride = lanes;
      Try(k + 1, lanes * cut.boxes);
    }
  }

  std::vector<std::vector<LaneSplit::Axis>> cuts_;
  LaneSplit trial_;
  LaneSplit best_;
  double least_work_ = INFINITY;
};

}  // namespace

int LaneSplit::Axis::Alignment(int tile_side) const {
  return boxes == 1 ? tile_side : static_cast<int>(std::min<int64_t>(length & -length, tile_side));
}

std::optional<LaneSplit> LaneSplit::Choose(const Lattice& lattice, int width, int layer_axis) {
  constexpr int64_t kMostPlaces = int64_t{1} << 30;
  constexpr int64_t kAlwaysAffordable = int64_t{1} << 21;
  if (!lattice.regular()) return std::nullopt;
  LaneSplit split = SplitSearch(lattice, width, layer_axis).best();
  const int64_t places = split.places();
  if (places > kMostPlaces || places * width > 12 * lattice.sites() + kAlwaysAffordable) {
    return std::nullopt;
  }
  return split;
}

int64_t LaneSplit::slots() const {
  int64_t count = atoms;
  for (const Axis& axis : axes) count *= axis.length;
  return count;
}

int64_t LaneSplit::places() const {
  int64_t count = atoms;
  for (const Axis& axis : axes) count *= axis.length + 2 * axis.reach;
  return count;
}

int LaneSplit::SlotsPerTile() const {
  int64_t count = 1;
  for (const Axis& axis : axes) {
    count *= std::min<int64_t>(axis.length, axis.Alignment(axes.size() < 3 ? 8 : 4));
  }
  return static_cast<int>(std::min<int64_t>(count, 64));
}

}  // namespace wolff::internal
