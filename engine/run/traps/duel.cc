#include "engine/run/traps/duel.h"

#include "engine/run/trap_limits.h"

namespace wolff::internal {
namespace {

// Each pair of looks is twice as long as the last.
constexpr int kMostLooks = 18;
constexpr int kThinnestSide = 8;

// A chain whose interface is still moving has a wide spread, which would match anything.
bool HasEndedIn(const Signature& seen, const Well& well, bool has_field) {
  const auto is_calm = [&](int quantity) {
    return seen.spread(quantity) <= 3 * well.signature.spread(quantity) + 1e-6;
  };
  return seen.Matches(well.signature, has_field) && is_calm(Signature::kEnergy) &&
         is_calm(Signature::kAbsMagnetization);
}

}  // namespace

Duel::Verdict Duel::Next(const Workbench& bench, const Well& first, const Well& second,
                         int64_t spacing, Scout& scout, Rng& rng) {
  if (looks_ > 0) {
    const bool has_field = bench.state().has_field();
    const bool in_first = HasEndedIn(scout.signature(), first, has_field);
    const bool in_second = HasEndedIn(scout.signature(), second, has_field);
    if (in_first != in_second) TakeResult(in_first ? 1 : 2);
    if (looks_ == kMostLooks) TakeResult(0);
  }
  if (wins_ > (bench.sites() <= kMostTemperedSites ? 10 : 4)) {
    return leader_ == 1 ? Verdict::kFirstWins : Verdict::kSecondWins;
  }
  const std::vector<int64_t>& size = bench.run.lattice.size();
  while (axis_ < std::ssize(size) && size[axis_] < kThinnestSide) ++axis_;
  if (axis_ >= std::ssize(size)) return Verdict::kDraw;
  if (looks_ == 0) Join(bench, leader_ == 2 ? second : first, leader_ == 2 ? first : second, rng);
  scout.Begin({bench.config.temperature, spacing << (looks_++ / 2), 0, 8});
  return Verdict::kOpen;
}

void Duel::TakeResult(int winner) {
  looks_ = 0;
  if (winner != 0 && (leader_ == 0 || leader_ == winner)) {
    leader_ = winner;
    ++wins_;
    return;
  }
  leader_ = wins_ = 0;
  ++axis_;
}

void Duel::Join(const Workbench& bench, const Well& slab, const Well& rest, Rng& rng) const {
  const Lattice& lattice = bench.run.lattice;
  const auto axis = static_cast<int>(axis_);
  const int64_t side = lattice.size()[axis];
  const int64_t stride = lattice.stride(axis);
  const int64_t thickness = leader_ == 0 ? side / 2 : (side + 3) / 4;
  const auto offset =
      static_cast<int64_t>(lattice.periodic(axis) ? rng.Below(side) : rng.Below(2) * thickness);
  const size_t width = bench.width();
  State& state = bench.state();
  std::vector<float> spins(bench.sites() * width);
  LoadSnapshot(rest.spins, state);
  state.ReadSpins(0, spins);
  LoadSnapshot(slab.spins, state);
  for (int64_t first = 0; first < bench.sites(); first += stride) {
    if ((first / stride + offset) % side >= thickness) continue;
    state.ReadSpins(first, std::span(spins).subspan(first * width, stride * width));
  }
  state.Fill([&](Site site) { return &spins[site * width]; });
}

void Duel::Transfer(Archive& archive) {
  archive.Counts(kMostLooks, axis_, wins_, looks_);
  archive.Counts(2, leader_);
}

}  // namespace wolff::internal
