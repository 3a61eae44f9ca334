#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/base/abort_check.h"
#include "engine/state/tiles/grid.h"

namespace wolff::internal {

// A lattice cut into tiles of 8x8 or 4x4x4 cells, for cells of several atoms and for random bonds.
// One atom's 64 sites in a tile are a *patch*, and a TileRef is a patch's number. A tile goes by
// the number of its first patch. A site's *place* is 64 times its patch, plus its bit. The geometry
// comes from tables, where TileGrid's is compiled in.
class CellGrid {
 public:
  // The most that a Finder lists.
  static constexpr int kMostNeighbours = 16;
  // Upper bounds on its memory come in two parts: this, and BytesPerTile.
  static constexpr int64_t kTableBytesPerAtom = 256 << 10;

  // One of the cell's bonds. Within a tile, it leads `offset` bits further on.
  struct Bond {
    int from;
    int to;
    int offset;
    double factor;
  };
  // Bonds that leave a tile. Link 2k is along the cell's bond k, and link 2k + 1 against it.
  struct Crossing {
    Word sites;
    int32_t link;
    int32_t offset;
  };
  // The crossings into one patch.
  struct Exit {
    int32_t to_tile;
    int32_t atom;
    // They start where those of the exit before end.
    int32_t crossings_end;
  };
  // Tiles differ only at the lattice's edges.
  struct Shape {
    Word sites = 0;
    // By bond: the sites from which it stays within the tile.
    std::vector<Word> inner;
    std::vector<Crossing> crossings;
    std::vector<Exit> exits;
  };
  // Of one site, in the order of LinkOf.
  struct Neighbours {
    // From its place to theirs. There are neighbour_stride() of them.
    const int32_t* steps;
    uint32_t atom;
    // A bit for each.
    uint16_t present;
    uint16_t reversed;
  };
  // By a link's near end.
  struct RandomBonds {
    Word present;
    Word reversed;
  };

  struct Patch {
    // In the table of steps, which has a row for each site of each shape.
    uint32_t first_row;
    uint16_t shape;
    uint16_t atom;
  };
  // A bit for each neighbour.
  struct SiteBonds {
    uint16_t present = 0;
    uint16_t reversed = 0;
  };

  // Why the lattice cannot be cut so, or the empty string if it can.
  static std::string Obstacle(const Lattice& lattice);
  CellGrid(const Lattice& lattice, const BondDisorder& disorder, AbortCheck& abort);
  static int64_t BytesPerTile(const Lattice& lattice) {
    const int64_t atoms = lattice.sites_per_cell();
    return 2 * (sizeof(TileRef) + atoms * sizeof(Patch) +
                lattice.cell().bonds.size() * sizeof(RandomBonds)) +
           atoms * kTileSites * sizeof(SiteBonds);
  }

  // Of patches.
  int64_t tiles() const { return cells_.tiles() * atoms_; }
  int64_t sites() const { return cells_.sites() * atoms_; }
  int atoms() const { return atoms_; }
  std::span<const Bond> bonds() const { return bonds_; }
  int NearAtom(int link) const {
    return link % 2 == 0 ? bonds_[link / 2].from : bonds_[link / 2].to;
  }

  TileSite Locate(Site site) const {
    const TileSite cell = cells_.Locate(site / atoms_);
    return {TileIndex(cell.tile) * atoms_ + site % atoms_, cell.bit};
  }
  Site SiteAt(TileSite place) const {
    return cells_.SiteAt({refs_[place.tile / atoms_], place.bit}) * atoms_ + place.tile % atoms_;
  }
  const Shape& ShapeOf(TileRef patch) const { return shapes_[patches_[patch].shape]; }
  Word Sites(TileRef patch) const { return ShapeOf(patch).sites; }
  // Null unless bonds are random. Otherwise, one for each link of the tile.
  const RandomBonds* RandomBondsOf(TileRef tile) const {
    return random_.empty() ? nullptr
                           : &random_[static_cast<uint32_t>(tile) / atoms_ * 2 * bonds_.size()];
  }

  int dimensions() const { return cells_.dimensions(); }
  bool has_random_bonds() const { return !random_.empty(); }
  size_t neighbour_stride() const { return most_neighbours_ <= 8 ? 8 : kMostNeighbours; }
  bool lists_neighbours() const { return most_neighbours_ <= kMostNeighbours; }
  // The link to an atom's k-th neighbour, or -1.
  int LinkOf(int atom, int k) const { return k < std::ssize(links_[atom]) ? links_[atom][k] : -1; }
  // A small view that finds them, and can stay in registers.
  struct Finder {
    Neighbours operator()(uint32_t place) const {
      const Patch patch = patches[place / kTileSites];
      const uint32_t row = patch.first_row + place % kTileSites;
      const SiteBonds own = bonds[by_place ? place : row];
      return {steps + row * stride, patch.atom, own.present, own.reversed};
    }

    const Patch* patches;
    const int32_t* steps;
    const SiteBonds* bonds;
    size_t stride;
    bool by_place;
  };
  Finder finder() const {
    return {patches_.data(), steps_.data(), site_bonds_.data(), neighbour_stride(),
            has_random_bonds()};
  }

  // Visits each patch.
  template <class Visit>
  void ForEachTile(Visit visit) const {
    for (int64_t patch = 0; patch < tiles(); ++patch) visit(static_cast<TileRef>(patch));
  }

 private:
  Shape ShapeOfTile(const Lattice& lattice, TileRef tile) const;
  void ListNeighbours(const Lattice& lattice, TileRef tile);
  void DrawRandomBonds(const Lattice& lattice, const BondDisorder& disorder, AbortCheck& abort);

  TileGrid cells_;
  uint32_t atoms_;
  std::vector<Bond> bonds_;
  std::vector<TileRef> refs_;
  // By two bits for each axis: whether the tile is the first, and whether it is the last.
  std::array<Shape, 64> shapes_;
  std::vector<Patch> patches_;
  // By atom.
  std::vector<std::vector<int>> links_;
  int most_neighbours_ = 0;
  std::vector<RandomBonds> random_;
  std::vector<int32_t> steps_;
  // By place if bonds are random, and else by row of `steps_`.
  std::vector<SiteBonds> site_bonds_;
};

}  // namespace wolff::internal
