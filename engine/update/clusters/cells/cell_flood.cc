#include "engine/update/clusters/cells/cell_flood.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace wolff::internal {

CellFlood::CellFlood(const CellGrid& grid, CellBonds& bonds, AbortCheck& abort)
    : grid_(grid),
      bonds_(bonds),
      abort_(abort),
      marks_(grid.tiles()),
      touched_(grid.tiles() + 1),
      by_tiles_(!grid.lists_neighbours()),
      queue_mask_(std::bit_ceil<uint64_t>(grid.tiles() / grid.atoms() + 1) - 1),
      queue_(queue_mask_ + 1),
      open_(grid.tiles() / grid.atoms() * grid.bonds().size()),
      joined_(grid.atoms()) {}

int64_t CellFlood::BytesPerTile(const Lattice& lattice) {
  return lattice.sites_per_cell() * (sizeof(Marks) + sizeof(TileRef)) + 2 * sizeof(uint32_t) +
         lattice.cell().bonds.size() * sizeof(Word);
}

void CellFlood::Offer(TileRef patch, Word sites) {
  if (sites == 0) return;
  if (!by_tiles_ && FrontierIsFull()) TurnToTiles();
  if (by_tiles_) {
    const auto atom = static_cast<uint32_t>(patch) % grid_.atoms();
    return Deliver(patch - atom, atom, sites);
  }
  for (; sites != 0; sites &= sites - 1) {
    const auto place = static_cast<uint32_t>(patch * kTileSites + std::countr_zero(sites));
    Join({&place, 1});
  }
}

int64_t CellFlood::Grow() {
  constexpr uint64_t kVisitsPerPoll = 1 << 12;
  if (!by_tiles_) GrowBySites();
  while (head_ != tail_ && !abort_.aborted()) {
    Visit(queue_[head_++ & queue_mask_]);
    if (head_ % kVisitsPerPoll == 0) abort_.Poll();
  }
  return size_ - std::exchange(reported_, size_);
}

inline void CellFlood::Touch(TileRef patch) {
  touched_[touched_count_] = patch;
  touched_count_ += 1 - std::exchange(marks_[patch].touched, 1);
}

// Outcomes are gathered as bits before they are listed. A list that grew as they came would make
// each load wait for the address of the store before it.
inline void CellFlood::Join(std::span<const uint32_t> places) {
  Marks* const all = marks_.data();
  for (size_t first = 0; first < places.size(); first += kTileSites) {
    const auto some = places.subspan(first, std::min<size_t>(places.size() - first, kTileSites));
    Word new_sites = 0;
    Word new_patches = 0;
    for (size_t i = some.size(); i-- > 0;) {
      Word& members = all[some[i] / kTileSites].members;
      const Word before = members;
      members = before | Word{1} << (some[i] % kTileSites);
      new_sites = 2 * new_sites + (members != before);
      new_patches = 2 * new_patches + (before == 0);
    }
    uint64_t size = size_;
    for (; new_sites != 0; new_sites &= new_sites - 1) {
      frontier_[size++ % kLongestFrontier] = some[std::countr_zero(new_sites)];
    }
    size_ = static_cast<int64_t>(size);
    for (; new_patches != 0; new_patches &= new_patches - 1) {
      const TileRef patch = some[std::countr_zero(new_patches)] / kTileSites;
      touched_[touched_count_++] = patch;
      all[patch].touched = 1;
    }
  }
}

bool CellFlood::FrontierIsFull() const {
  return size_ - expanded_ >= kLongestFrontier - kBlock * CellGrid::kMostNeighbours;
}

void CellFlood::GrowBySites() {
  constexpr int64_t kFewestForTiles = 64;
  // In three dimensions, a tile is entered more often for the same number of members.
  const int64_t dense = grid_.dimensions() < 3 ? 12 : 24;
  uint32_t reached[kBlock * CellGrid::kMostNeighbours + 8];
  for (uint32_t blocks = 1; expanded_ < size_; ++blocks) {
    if (FrontierIsFull() || size_ > std::max<int64_t>(kFewestForTiles, dense * touched_count_)) {
      return TurnToTiles();
    }
    if (blocks % 4096 == 0 && abort_.Poll()) return;
    const int64_t first = expanded_ % kLongestFrontier;
    const int64_t count = std::min({size_ - expanded_, int64_t{kBlock}, kLongestFrontier - first});
    expanded_ += count;
    Join({reached, bonds_.Reach(std::span(frontier_).subspan(first, count), reached)});
  }
}

// The frontier's sites leave the cluster, to join it again with their tiles.
void CellFlood::TurnToTiles() {
  by_tiles_ = true;
  while (size_ > expanded_) {
    const uint32_t place = frontier_[--size_ % kLongestFrontier];
    const Word site = Word{1} << (place % kTileSites);
    marks_[place / kTileSites].members ^= site;
    Offer(place / kTileSites, site);
  }
}

void CellFlood::Draw(TileRef tile) {
  Marks* const marks = &marks_[tile];
  Word* const open = &open_[drawn_tiles_ * grid_.bonds().size()];
  marks->drawn = ++drawn_tiles_;
  bonds_.DrawInner(tile, open);
  Word members = 0;
  for (int atom = 0; atom < grid_.atoms(); ++atom) {
    Touch(tile + atom);
    members |= marks[atom].members;
  }
  // The bonds of those that joined one by one have had their try.
  for (size_t k = 0; members != 0 && k < grid_.bonds().size(); ++k) {
    const CellGrid::Bond& bond = grid_.bonds()[k];
    open[k] &= ~(marks[bond.from].members | std::rotr(marks[bond.to].members, bond.offset));
  }
}

void CellFlood::Visit(TileRef tile) {
  Marks* const marks = &marks_[tile];
  const int atoms = grid_.atoms();
  marks->queued = 0;
  if (marks->drawn == 0) Draw(tile);
  for (int atom = 0; atom < atoms; ++atom) joined_[atom] = std::exchange(marks[atom].pending, 0);
  // No open bond leads from these to an earlier member, or they would have joined with it.
  Fill(&open_[(marks->drawn - 1) * grid_.bonds().size()]);
  for (int atom = 0; atom < atoms; ++atom) {
    marks[atom].members |= joined_[atom];
    size_ += std::popcount(joined_[atom]);
  }
  bonds_.Cross(tile, joined_.data(), *this);
}

void CellFlood::Fill(const Word* open) {
  Word* const joined = joined_.data();
  const std::span<const CellGrid::Bond> bonds = grid_.bonds();
  for (Word grown = 1; grown != 0;) {
    grown = 0;
    for (size_t k = 0; k < bonds.size(); ++k) {
      const int from = bonds[k].from;
      const int to = bonds[k].to;
      const int offset = bonds[k].offset & (kTileSites - 1);
      // The open bonds with just one end inside.
      const Word frontier = (joined[from] ^ std::rotr(joined[to], offset)) & open[k];
      joined[from] |= frontier;
      joined[to] |= std::rotl(frontier, offset);
      grown |= frontier;
    }
  }
}

void CellFlood::Clear() {
  for (const TileRef patch : touched()) marks_[patch] = {};
  touched_count_ = drawn_tiles_ = 0;
  size_ = reported_ = expanded_ = 0;
  by_tiles_ = !grid_.lists_neighbours();
}

}  // namespace wolff::internal
