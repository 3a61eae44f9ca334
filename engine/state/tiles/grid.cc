#include "engine/state/tiles/grid.h"

#include <algorithm>
#include <bit>

namespace wolff::internal {
namespace {

// Whether a cell has one site, a bond along each axis, and then just the `further` ones.
bool HasAxisBonds(const UnitCell& cell, const std::vector<UnitCell::Bond>& further) {
  if (cell.sites.size() != 1 || cell.bonds.size() != cell.dimensions + further.size()) return false;
  for (int k = 0; k < std::ssize(cell.bonds); ++k) {
    UnitCell::Bond wanted = k < cell.dimensions ? UnitCell::Bond{} : further[k - cell.dimensions];
    if (k < cell.dimensions) wanted.step[k] = 1;
    if (cell.bonds[k].step != wanted.step || cell.bonds[k].direction != k) return false;
  }
  return true;
}

bool IsTriangular(const UnitCell& cell) {
  return cell.dimensions == 2 && HasAxisBonds(cell, {{.step = {-1, 1}}});
}

}  // namespace

std::string TileGrid::Obstacle(const Lattice& lattice) {
  const UnitCell& cell = lattice.cell();
  if (!(cell.dimensions <= 3 && HasAxisBonds(cell, {})) && !IsTriangular(cell)) {
    return "format 1 has it only for chains and square, triangular and cubic lattices";
  }
  // The coordinates must fit in a TileRef.
  if (TileGrid(lattice).tiles() > int64_t{1} << 26) return "the lattice is too long and thin";
  return "";
}

TileGrid::TileGrid(const Lattice& lattice)
    : side_bits_(lattice.size().size() == 3 ? 2 : 3), triangular_(IsTriangular(lattice.cell())) {
  factors_.fill(lattice.factors()[0]);
  std::copy_n(lattice.factors().begin(), std::min(lattice.factors().size(), factors_.size()),
              factors_.begin());
  TileRef index_step = 1;
  int shift = 32;
  for (int k = 0; k < dimensions(); ++k) {
    TileAxis& along = axes_[k];
    const bool given = k < std::ssize(lattice.size());
    along.sites = given ? lattice.size()[k] : 1;
    along.tiles = (along.sites + side() - 1) / side();
    along.wraps = given && lattice.periodic(k) ? kWholeTile : 0;

    const auto last = static_cast<uint64_t>(along.tiles - 1);
    const int bits = static_cast<int>(std::bit_width(last));
    along.coordinate_bits = ((TileRef{1} << bits) - 1) << shift;
    along.last_coordinate = last << shift;
    along.step = index_step + (TileRef{1} << shift);

    index_step *= along.tiles;
    shift += bits;

    const auto end_at = [&](int offset, TileRef to_next, Word crosses) {
      TileAxis::End end = {.sites = 0, .to_next = to_next, .across = offset << (k * side_bits_)};
      for (int bit = 0; bit < kTileSites; ++bit) {
        end.sites |= Word{Offset(bit, k) <= offset} << bit;
        end.face |= Word{Offset(bit, k) == offset} << bit;
      }
      end.crossing = end.face & crosses;
      return end;
    };
    along.ends = {
        end_at(side() - 1, along.step, kWholeTile),
        end_at(static_cast<int>((along.sites - 1) % side()), -(last * along.step), along.wraps)};
  }
}

bool TileGrid::isotropic() const {
  return std::ranges::count(factors_, factors_[0]) == std::ssize(factors_);
}

Site TileGrid::SiteAt(TileSite place) const {
  int64_t site = 0;
  for (int k = dimensions() - 1; k >= 0; --k) {
    const TileRef bits = axes_[k].coordinate_bits;
    const TileRef coordinate = bits == 0 ? 0 : (place.tile & bits) >> std::countr_zero(bits);
    site = site * axes_[k].sites + static_cast<int64_t>(coordinate) * side() + Offset(place.bit, k);
  }
  return static_cast<Site>(site);
}

}  // namespace wolff::internal
