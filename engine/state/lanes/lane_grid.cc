#include "engine/state/lanes/lane_grid.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace wolff::internal {

LaneGrid::LaneGrid(const Lattice& lattice, LaneSplit split, AbortCheck& abort)
    : lattice_(lattice), split_(std::move(split)) {
  int64_t stride = split_.atoms;
  for (size_t k = 0; k < split_.axes.size(); ++k) {
    place_strides_[k] = stride;
    stride *= split_.axes[k].length + 2 * split_.axes[k].reach;
  }
  ListLanes();
  ListLinks();
  ListSlots();
  ListRows();
  ListCopies(abort);
  if (!abort.aborted()) ListPasses(abort);
}

int64_t LaneGrid::Bytes(const LaneSplit& split) {
  constexpr int64_t kBytesPerSlot = 5 * sizeof(Slot);
  constexpr int64_t kBytesPerPlace = 2 * sizeof(Copy);
  return split.slots() * kBytesPerSlot + split.places() * kBytesPerPlace;
}

bool LaneGrid::has_open_ends() const {
  return std::ranges::any_of(split_.axes, [&](const LaneSplit::Axis& axis) {
    return axis.reach > 0 && !lattice_.periodic(axis.index);
  });
}

uint32_t LaneGrid::PlaceOf(const Coordinates& at, int atom) const {
  int64_t place = atom;
  for (size_t k = 0; k < split_.axes.size(); ++k) {
    place += (at[k] + split_.axes[k].reach) * place_strides_[k];
  }
  return static_cast<uint32_t>(place);
}

// Slots are numbered by layer, then by atom, then by their place in the layer.
std::pair<uint32_t, int> LaneGrid::Locate(Site site) const {
  std::array<Site, kMaxDimensions> at{};
  Site cell = site / split_.atoms;
  for (size_t k = 0; k < split_.axes.size(); ++k) {
    const auto side = static_cast<Site>(lattice_.size()[k]);
    at[k] = cell % side;
    cell /= side;
  }
  uint32_t index = 0;
  Site lane = 0;
  for (size_t k = split_.axes.size(); k-- > 0;) {
    const LaneSplit::Axis& axis = split_.axes[k];
    const auto length = static_cast<Site>(axis.length);
    index = index * length + at[axis.index] % length;
    lane += at[axis.index] / length * axis.lane_stride;
    if (k + 1 == split_.axes.size()) index = index * split_.atoms + site % split_.atoms;
  }
  return {index, static_cast<int>(lane)};
}

void LaneGrid::ListLanes() {
  const size_t dimensions = split_.axes.size();
  boxes_.resize(split_.width);
  lane_sites_.resize(split_.width);
  real_lanes_.resize(size_t{1} << dimensions);
  for (int lane = 0; lane < split_.width; ++lane) {
    int rest = lane;
    bool used = true;
    unsigned last_on = 0;
    int64_t site = 0;
    for (size_t k = dimensions; k-- > 0;) {
      const LaneSplit::Axis& axis = split_.axes[k];
      const int box = rest / axis.lane_stride;
      rest %= axis.lane_stride;
      used = used && box < axis.boxes;
      last_on |= box + 1 == axis.boxes ? 1U << k : 0;
      boxes_[lane][k] = box;
      site += box * axis.length * lattice_.stride(axis.index);
    }
    if (!used || rest != 0) continue;
    lane_sites_[lane] = static_cast<Site>(site);
    if (lattice_.Sublattice(site) != lattice_.Sublattice(0)) reversed_lanes_.Add(lane);
    for (unsigned overhang = 0; overhang < real_lanes_.size(); ++overhang) {
      if ((overhang & last_on) == 0) real_lanes_[overhang].Add(lane);
    }
  }
}

void LaneGrid::ListLinks() {
  links_.resize(split_.atoms);
  for (const UnitCell::Bond& bond : lattice_.cell().bonds) {
    int64_t offset = bond.to - bond.from;
    for (size_t k = 0; k < split_.axes.size(); ++k) {
      offset += bond.step[split_.axes[k].index] * place_strides_[k];
    }
    const auto number = static_cast<int32_t>(link_of_bond_.size());
    const auto add = [&](int atom, int64_t by, bool forward) {
      links_[atom].push_back({static_cast<int32_t>(by), number, forward});
      most_links_ = std::max<int>(most_links_, std::ssize(links_[atom]));
      return static_cast<int>(links_[atom].size()) - 1;
    };
    link_of_bond_.push_back({add(bond.from, offset, true), add(bond.to, -offset, false)});
  }
}

void LaneGrid::ListSlots() {
  const size_t last = split_.axes.size() - 1;
  const int64_t layers = split_.axes[last].length;
  const int64_t per_atom = split_.slots() / layers / split_.atoms;
  slots_.reserve(split_.slots());
  for (int64_t layer = 0; layer < layers; ++layer) {
    for (int atom = 0; atom < split_.atoms; ++atom) {
      Coordinates at{};
      at[last] = layer;
      for (int64_t i = 0; i < per_atom; ++i) {
        Slot slot = {PlaceOf(at, atom), static_cast<uint32_t>(slots_.size()),
                     static_cast<Site>(atom), 0};
        for (size_t k = 0; k <= last; ++k) {
          slot.site += at[k] * lattice_.stride(split_.axes[k].index);
          slot.overhang |= at[k] >= split_.axes[k].last_length() ? 1U << k : 0;
        }
        slots_.push_back(slot);
        for (size_t k = 0; k < last && ++at[k] == split_.axes[k].length; ++k) at[k] = 0;
      }
    }
  }
}

void LaneGrid::ListRows() {
  std::vector<int64_t> excess_by_overhang;
  for (const LaneSet& real : real_lanes_) {
    int64_t& excess = excess_by_overhang.emplace_back();
    real.ForEach([&](int lane) { excess += reversed_lanes_.Has(lane) ? -1 : 1; });
  }
  const size_t per_atom = slots_.size() / split_.axes.back().length / split_.atoms;
  row_slots_.reserve(slots_.size());
  for (size_t first = 0; first < slots_.size(); first += per_atom) {
    const auto atom = static_cast<int>(first / per_atom % split_.atoms);
    const auto layer = static_cast<int64_t>(first / per_atom / split_.atoms);
    // In stretches, so that the two halves of each are summed while it is in the cache.
    for (size_t done = 0; done < per_atom; done += 2 * Row::kMostSlots) {
      std::map<std::pair<int, int>, std::vector<Slot>> by_kind;
      for (const Slot& slot :
           slots().subspan(first + done, std::min(per_atom - done, 2 * Row::kMostSlots))) {
        const int sign = lattice_.bipartite() ? lattice_.Sublattice(slot.site) : 1;
        excess_of_first_half_ += sign * excess_by_overhang[slot.overhang];
        by_kind[{slot.overhang, sign}].push_back(slot);
      }
      for (const auto& [kind, alike] : by_kind) {
        row_slots_.insert(row_slots_.end(), alike.begin(), alike.end());
        for (auto left = std::span(row_slots_).last(alike.size()); !left.empty();) {
          rows_.push_back(
              {atom, kind.second, layer, left.first(std::min(left.size(), Row::kMostSlots))});
          left = left.subspan(rows_.back().slots.size());
        }
      }
    }
  }
}

// The places whose sites this one must copy, with the lanes to take from each, in order.
std::vector<std::pair<uint32_t, LaneGrid::Shift>> LaneGrid::SourcesOf(uint32_t place) const {
  const size_t dimensions = split_.axes.size();
  Coordinates at{};
  int64_t rest = place;
  for (size_t k = dimensions; k-- > 0; rest %= place_strides_[k]) {
    at[k] = rest / place_strides_[k] - split_.axes[k].reach;
  }
  std::vector<std::pair<uint32_t, Shift>> sources;
  real_lanes_[0].ForEach([&](int lane) {
    Coordinates from = at;
    int shift = 0;
    bool own = true;
    for (size_t k = 0; k < dimensions; ++k) {
      const LaneSplit::Axis& axis = split_.axes[k];
      const int64_t box = boxes_[lane][k];
      const int64_t length = box + 1 == axis.boxes ? axis.last_length() : axis.length;
      if (at[k] >= 0 && at[k] < length) continue;
      const int64_t cell = box * axis.length + at[k];
      const int64_t wrapped = (cell % axis.cells + axis.cells) % axis.cells;
      if (at[k] >= length + axis.reach || (cell != wrapped && !lattice_.periodic(axis.index)))
        return;
      own = false;
      from[k] = wrapped % axis.length;
      shift += static_cast<int>(wrapped / axis.length - box) * axis.lane_stride;
    }
    if (own) return;
    const uint32_t source = PlaceOf(from, static_cast<int>(rest));
    auto found = std::ranges::find_if(
        sources, [&](const auto& s) { return s.first == source && s.second.shift == shift; });
    if (found == sources.end()) found = sources.insert(found, {source, {.shift = shift}});
    found->second.lanes.Add(lane);
  });
  std::ranges::sort(sources);
  return sources;
}

// In the order of their destinations.
void LaneGrid::ListCopies(AbortCheck& abort) {
  std::vector<bool> wanted(split_.places());
  for (const Row& row : rows_) {
    for (const Link& link : links_[row.atom]) {
      for (const Slot& slot : row.slots) wanted[slot.place + link.offset] = true;
    }
  }
  for (const Slot& slot : slots_) {
    if (slot.overhang == 0) wanted[slot.place] = false;
  }
  std::map<std::vector<Shift>, uint32_t> known;
  for (uint32_t place = 0; place < wanted.size(); ++place) {
    if (place % 1024 == 0 && abort.Poll()) return;
    if (!wanted[place]) continue;
    const auto sources = SourcesOf(place);
    for (auto next = sources.begin(); next != sources.end();) {
      const uint32_t from = next->first;
      std::vector<Shift> shifts;
      for (; next != sources.end() && next->first == from; ++next) shifts.push_back(next->second);
      const auto [entry, is_new] = known.try_emplace(shifts, shifts_.size());
      if (is_new) shifts_.insert(shifts_.end(), shifts.begin(), shifts.end());
      copies_.push_back({place, from, entry->second, static_cast<uint32_t>(shifts.size())});
    }
  }
}

// Colours each atom's slots in each slab of layers, greedily. A colour is a pass.
void LaneGrid::ListPasses(AbortCheck& abort) {
  constexpr int64_t kFewestInSlab = 256;
  constexpr uint32_t kNoPass = UINT32_MAX;
  const int64_t layers = split_.axes.back().length;
  const int64_t per_layer = split_.slots() / layers;
  // An even thickness keeps a checkerboard in step from slab to slab.
  const int64_t thickness = 2 * ((kFewestInSlab / 2 + per_layer - 1) / per_layer);

  std::vector<bool> has_copies(split_.places());
  for (const Copy& copy : copies_) has_copies[copy.to] = true;
  std::vector<uint32_t> pass_of(split_.places(), kNoPass);
  std::vector<uint32_t> taken;
  const auto note_neighbours = [&](const Slot& slot, int atom) {
    taken.clear();
    for (const Link& link : links_[atom]) {
      const uint32_t place = slot.place + link.offset;
      taken.push_back(pass_of[place]);
      if (!has_copies[place]) continue;
      auto copy = std::ranges::lower_bound(copies_, place, {}, &Copy::to);
      for (; copy != copies_.end() && copy->to == place; ++copy)
        taken.push_back(pass_of[copy->from]);
    }
  };

  swept_slots_.reserve(slots_.size());
  for (int64_t first = 0; first < layers && !abort.Poll(); first += thickness) {
    for (int atom = 0; atom < split_.atoms; ++atom) {
      std::vector<std::vector<Slot>> colours;
      const int64_t per_atom = per_layer / split_.atoms;
      for (int64_t layer = first; layer < std::min(first + thickness, layers); ++layer) {
        for (const Slot& slot : slots().subspan(layer * per_layer + atom * per_atom, per_atom)) {
          note_neighbours(slot, atom);
          size_t colour = 0;
          while (std::ranges::count(taken, passes_.size() + colour) > 0) ++colour;
          if (colour == colours.size()) colours.emplace_back();
          colours[colour].push_back(slot);
          pass_of[slot.place] = passes_.size() + colour;
        }
      }
      for (const std::vector<Slot>& colour : colours) {
        swept_slots_.insert(swept_slots_.end(), colour.begin(), colour.end());
        passes_.push_back({atom, std::span(swept_slots_).last(colour.size()), {}});
      }
    }
  }

  const auto pass_of_source = [&](const Copy& copy) { return pass_of[copy.from]; };
  std::ranges::stable_sort(copies_, {}, pass_of_source);
  for (uint32_t pass = 0; pass < passes_.size(); ++pass) {
    passes_[pass].copies = {std::ranges::lower_bound(copies_, pass, {}, pass_of_source),
                            std::ranges::upper_bound(copies_, pass, {}, pass_of_source)};
  }
}

}  // namespace wolff::internal
