#include "engine/state/cells/cell_grid.h"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

namespace wolff::internal {
namespace {

// The cell that lies a step away, unless an open boundary is in between.
std::optional<Site> CellBeyond(const Lattice& lattice, Site cell, const UnitCell::Bond& bond,
                               int sign) {
  int64_t beyond = 0;
  int64_t stride = 1;
  for (int axis = 0; axis < lattice.cell().dimensions; stride *= lattice.size()[axis++]) {
    const int64_t side = lattice.size()[axis];
    const int64_t to = cell / stride % side + sign * bond.step[axis];
    if ((to < 0 || to >= side) && !lattice.periodic(axis)) return std::nullopt;
    beyond += (to + side) % side * stride;
  }
  return static_cast<Site>(beyond);
}

}  // namespace

std::string CellGrid::Obstacle(const Lattice& lattice) {
  if (!lattice.regular() || lattice.cell().dimensions > 3) {
    return "its clusters take only regular lattices of up to three dimensions";
  }
  for (const UnitCell::Bond& bond : lattice.cell().bonds) {
    if (std::ranges::any_of(bond.step, [](int step) { return std::abs(step) > 1; })) {
      return "a bond reaches beyond the next cell";
    }
  }
  // A place must fit in 31 bits.
  if (TileGrid(lattice).tiles() * lattice.sites_per_cell() > int64_t{1} << 25) {
    return "the lattice is too long and thin";
  }
  return "";
}

CellGrid::CellGrid(const Lattice& lattice, const BondDisorder& disorder, AbortCheck& abort)
    : cells_(lattice), atoms_(lattice.sites_per_cell()), links_(atoms_) {
  const int side = cells_.side();
  for (const UnitCell::Bond& bond : lattice.cell().bonds) {
    bonds_.push_back({bond.from, bond.to,
                      bond.step[0] + side * (bond.step[1] + side * bond.step[2]),
                      lattice.factors()[bond.direction]});
  }
  for (int link = 0; link < 2 * std::ssize(bonds_); ++link) {
    links_[NearAtom(link)].push_back(link);
    most_neighbours_ = std::max<int>(most_neighbours_, std::ssize(links_[NearAtom(link)]));
  }
  std::array<uint32_t, 64> first_rows{};
  cells_.ForEachTile([&](TileRef tile) {
    int kind = 0;
    for (int k = 0; k < 3; ++k) {
      kind = 4 * kind + 2 * cells_.axis(k).IsFirst(tile) + cells_.axis(k).IsLast(tile);
    }
    if (shapes_[kind].sites == 0) {
      shapes_[kind] = ShapeOfTile(lattice, tile);
      first_rows[kind] = site_bonds_.size();
      if (lists_neighbours()) ListNeighbours(lattice, tile);
    }
    refs_.push_back(tile);
    for (uint32_t atom = 0; atom < atoms_; ++atom) {
      patches_.push_back({first_rows[kind] + atom * kTileSites, static_cast<uint16_t>(kind),
                          static_cast<uint16_t>(atom)});
    }
  });
  if (disorder.dilution > 0 || disorder.negative_bonds > 0)
    DrawRandomBonds(lattice, disorder, abort);
}

void CellGrid::DrawRandomBonds(const Lattice& lattice, const BondDisorder& disorder,
                               AbortCheck& abort) {
  if (lists_neighbours()) site_bonds_.assign(tiles() * kTileSites, {});
  random_.resize(cells_.tiles() * 2 * bonds_.size());
  uint64_t number = 0;
  const auto add = [&](Site from, Site to, uint32_t bond) {
    const int factor = disorder.Factor(number++);
    for (int end = 0; end < 2; ++end) {
      const Site site = end == 0 ? from : to;
      const TileSite cell = cells_.Locate(site / atoms_);
      RandomBonds& link = random_[(TileIndex(cell.tile) * bonds_.size() + bond) * 2 + end];
      link.present |= Word{factor != 0} << cell.bit;
      link.reversed |= Word{factor < 0} << cell.bit;
      if (!lists_neighbours()) continue;
      const std::vector<int>& links = links_[site % atoms_];
      const auto k = std::ranges::find(links, 2 * bond + end) - links.begin();
      SiteBonds& own =
          site_bonds_[(TileIndex(cell.tile) * atoms_ + site % atoms_) * kTileSites + cell.bit];
      own.present |= (factor != 0 ? 1 : 0) << k;
      own.reversed |= (factor < 0 ? 1 : 0) << k;
    }
  };
  lattice.ListBonds(add, [&] { return abort.Poll(); });
}

CellGrid::Shape CellGrid::ShapeOfTile(const Lattice& lattice, TileRef tile) const {
  Shape shape = {cells_.Sites(tile), std::vector<Word>(bonds_.size())};
  // By the step to the far tile, its atom, the link and the offset.
  std::map<std::tuple<int32_t, int, int, int>, Word> groups;
  for (int link = 0; link < 2 * std::ssize(bonds_); ++link) {
    const UnitCell::Bond& bond = lattice.cell().bonds[link / 2];
    const int sign = link % 2 == 0 ? 1 : -1;
    for (Word left = shape.sites; left != 0; left &= left - 1) {
      const int bit = std::countr_zero(left);
      const std::optional<Site> beyond =
          CellBeyond(lattice, cells_.SiteAt({tile, bit}), bond, sign);
      if (!beyond) continue;
      const TileSite far = cells_.Locate(*beyond);
      if (far.tile == tile && far.bit - bit == sign * bonds_[link / 2].offset) {
        if (sign > 0) shape.inner[link / 2] |= Word{1} << bit;
        continue;
      }
      const auto step = static_cast<int32_t>((TileIndex(far.tile) - TileIndex(tile)) * atoms_);
      groups[{step, NearAtom(link ^ 1), link, far.bit - bit}] |= Word{1} << bit;
    }
  }
  for (const auto& [key, sites] : groups) {
    const auto [step, atom, link, offset] = key;
    if (shape.exits.empty() || shape.exits.back().to_tile != step ||
        shape.exits.back().atom != atom) {
      shape.exits.push_back({step, atom, 0});
    }
    shape.crossings.push_back({sites, link, offset & (kTileSites - 1)});
    shape.exits.back().crossings_end = static_cast<int32_t>(shape.crossings.size());
  }
  return shape;
}

void CellGrid::ListNeighbours(const Lattice& lattice, TileRef tile) {
  for (const std::vector<int>& links : links_) {
    const uint32_t first = (TileIndex(tile) * atoms_ + (&links - links_.data())) * kTileSites;
    for (int bit = 0; bit < kTileSites; ++bit) {
      SiteBonds& bonds = site_bonds_.emplace_back();
      steps_.resize(steps_.size() + neighbour_stride());
      for (size_t k = 0; (cells_.Sites(tile) >> bit) & 1 && k < links.size(); ++k) {
        const std::optional<Site> beyond =
            CellBeyond(lattice, cells_.SiteAt({tile, bit}), lattice.cell().bonds[links[k] / 2],
                       1 - links[k] % 2 * 2);
        if (!beyond) continue;
        const TileSite far = Locate(*beyond * atoms_ + NearAtom(links[k] ^ 1));
        steps_[steps_.size() - neighbour_stride() + k] =
            static_cast<int32_t>(far.tile * kTileSites + far.bit - first - bit);
        bonds.present |= 1U << k;
      }
    }
  }
}

}  // namespace wolff::internal
