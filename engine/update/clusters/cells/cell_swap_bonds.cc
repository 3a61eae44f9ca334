#include "engine/update/clusters/cells/cell_swap_bonds.h"

#include <algorithm>
#include <cmath>

namespace wolff::internal {

CellSwapBonds::CellSwapBonds(const CellGrid& grid, const PackedSpins& spins, double gap,
                             uint64_t key)
    : grid_(grid),
      spins_(spins),
      tossed_(grid.bonds().size()),
      own_(grid.atoms()),
      tried_(2 * grid.bonds().size()),
      sparse_(SparseSwapBonds::Create(grid, spins, gap, key)) {
  std::vector<double> strengths;
  for (const CellGrid::Bond& bond : grid.bonds()) {
    const Word opposes = gap * bond.factor < 0 ? kWholeTile : 0;
    links_.insert(links_.end(), {{bond.from, opposes}, {bond.to, opposes}});
    const double strength = std::abs(gap * bond.factor);
    if (std::ranges::count(strengths, strength) == 0) {
      coins_.emplace_back(HashKeys({key, strengths.size()}), -std::expm1(-strength));
      strengths.push_back(strength);
    }
    coins_of_bond_.push_back(std::ranges::find(strengths, strength) - strengths.begin());
  }
}

inline CellSwapBonds::Pair CellSwapBonds::StatesOf(TileRef patch) const {
  if (spins_.digits() > 1) return {spins_.InState(patch, a_), spins_.InState(patch, b_)};
  const Word in_a = *spins_.Of(patch) ^ PackedSpins::Digit(b_, 0);
  return {in_a, ~in_a};
}

inline const Word* CellSwapBonds::TossCoins() {
  if (coins_.size() == 1) return coins_[0].Take(static_cast<int>(tossed_.size()));
  for (size_t k = 0; k < tossed_.size(); ++k) tossed_[k] = *coins_[coins_of_bond_[k]].Take(1);
  return tossed_.data();
}

void CellSwapBonds::DrawInner(TileRef tile, Word* open) {
  for (int atom = 0; atom < grid_.atoms(); ++atom) own_[atom] = StatesOf(tile + atom);
  const Word* const coins = TossCoins();
  const Word* const inner = grid_.ShapeOf(tile).inner.data();
  const CellGrid::RandomBonds* const random = grid_.RandomBondsOf(tile);
  const std::span<const CellGrid::Bond> bonds = grid_.bonds();
  for (size_t k = 0; k < bonds.size(); ++k) {
    const Pair near = own_[bonds[k].from];
    const Pair far = own_[bonds[k].to];
    const int offset = bonds[k].offset & (kTileSites - 1);
    const Word opposes = links_[2 * k].opposes ^ (random != nullptr ? random[2 * k].reversed : 0);
    const Word swapped = (near.a | near.b) & std::rotr(far.a | far.b, offset);
    const Word happy = swapped & ~(near.a ^ std::rotr(far.a, offset) ^ opposes);
    open[k] =
        happy & coins[k] & inner[k] & (random != nullptr ? random[2 * k].present : kWholeTile);
  }
}

void CellSwapBonds::Cross(TileRef tile, const Word* joined, CellFlood& flood) {
  for (int atom = 0; atom < grid_.atoms(); ++atom) own_[atom] = StatesOf(tile + atom);
  const CellGrid::RandomBonds* const random = grid_.RandomBondsOf(tile);
  const CellGrid::Shape& shape = grid_.ShapeOf(tile);
  for (size_t end = 0; end < 2; ++end) {
    const Word* const coins = TossCoins();
    for (size_t link = end; link < links_.size(); link += 2) {
      const auto [atom, opposes] = links_[link];
      Word tried = joined[atom] & coins[link / 2];
      Word wants_a = own_[atom].a ^ opposes;
      if (random != nullptr) {
        tried &= random[link].present;
        wants_a ^= random[link].reversed;
      }
      tried_[link] = {tried & wants_a, tried & ~wants_a};
    }
  }
  const CellGrid::Crossing* crossing = shape.crossings.data();
  const Pair* const tried = tried_.data();
  for (const CellGrid::Exit& exit : shape.exits) {
    Pair offered = {0, 0};
    for (const auto* end = shape.crossings.data() + exit.crossings_end; crossing != end;
         ++crossing) {
      offered.a |= std::rotl(tried[crossing->link].a & crossing->sites, crossing->offset);
      offered.b |= std::rotl(tried[crossing->link].b & crossing->sites, crossing->offset);
    }
    const TileRef far_tile = tile + exit.to_tile;
    const Pair far = StatesOf(far_tile + exit.atom);
    flood.Deliver(far_tile, exit.atom, (offered.a & far.a) | (offered.b & far.b));
  }
}

void CellSwapBonds::Transfer(Archive& archive) {
  for (WordPool& coins : coins_) coins.Transfer(archive);
  sparse_->Transfer(archive);
}

}  // namespace wolff::internal
