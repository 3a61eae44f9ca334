#include "engine/update/clusters/cells/cell_mirror_bonds.h"

#include <vector>

#include "engine/models/clock.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/clusters/cells/cell_mirror_bonds.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/update/clusters/cells/sparse_bonds-inl.h"
#include "engine/update/clusters/tiles/mirrors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

template <class Kind>
class SimdCellMirrorBonds final : public SimdMirrors<CellMirrorBonds, Kind> {
 public:
  SimdCellMirrorBonds(const CellMirrorBonds::Setup& setup, Kind kind)
      : Base(setup.spins, kind, setup.key),
        grid_(setup.grid),
        steps_(Kind::kClock ? kind.kind.q : 1),
        least_gap_(-std::log(setup.evertz_x)),
        projections_(grid_.atoms() * kTileSites) {
    for (const CellGrid::Bond& bond : grid_.bonds()) {
      chances_.emplace_back(setup.gap * bond.factor, setup.evertz_x, !Kind::kHeight);
      links_.insert(links_.end(),
                    {{bond.from, chances_.back().gap}, {bond.to, chances_.back().gap}});
    }
    PrepareReach(setup.evertz_x);
  }

  // A bond's draw is first compared with the most that its near end allows. That rules most bonds
  // out before their far ends are read, and the same draw then decides the rest.
  HWY_FLATTEN uint32_t* Reach(std::span<const uint32_t> sites, uint32_t* reached) override {
    const int count = ListCandidates(sites);
    const Reflector<Kind> reflector(kind_, mirror_);
    const float* const values = Values(0);
    for (int i = 0; i < count; ++i)
      products_[i] = near_[i] * QuickProjection(reflector, values, far_[i]);
    for (int i = 0; i < kTileSites; i += kFloatLanes)
      hn::StoreU(Splat(0), kFloats, products_ + count + i);
    for (int first = 0; first < count; first += kTileSites) {
      const auto exact_product = [&](int bit) {
        return first + bit < count ? ExactProduct(sites, first + bit) : 0;
      };
      Word open = 0;
      this->template Compare<!Kind::kHeight>(
          strongest_, draws_ + first,
          [&](int i) HWY_ATTR { return hn::Load(kFloats, products_ + first + i); }, exact_product,
          open);
      reached = KeepPlaces(far_ + first, std::min(count - first, kTileSites), open, reached);
    }
    return reached;
  }

  HWY_FLATTEN void DrawInner(TileRef tile, Word* open) override {
    const Reflector<Kind> reflector(kind_, mirror_);
    float* const projections = projections_.data();
    for (int atom = 0; atom < grid_.atoms(); ++atom) {
      for (int i = 0; i < kTileSites; i += kFloatLanes) {
        hn::Store(reflector.Project(Values(tile + atom) + i), kFloats,
                  projections + atom * kTileSites + i);
      }
    }
    const Word* const inner = grid_.ShapeOf(tile).inner.data();
    const CellGrid::RandomBonds* const random = grid_.RandomBondsOf(tile);
    for (size_t k = 0; k < chances_.size(); ++k) {
      const CellGrid::Bond& bond = grid_.bonds()[k];
      const Word bonded = inner[k] & (random != nullptr ? random[2 * k].present : kWholeTile);
      const Word reversed = random != nullptr ? random[2 * k].reversed : 0;
      const float* const near = projections + bond.from * kTileSites;
      const float* const far = projections + bond.to * kTileSites + bond.offset;
      const auto product = [&](int i) HWY_ATTR {
        return hn::Mul(hn::Load(kFloats, near + i), hn::LoadU(kFloats, far + i));
      };
      const auto signed_product = [&](int i) HWY_ATTR {
        return hn::IfThenElse(LanesOf(reversed, i), hn::Neg(product(i)), product(i));
      };
      const auto exact_product = [&](int bit) {
        if (((bonded >> bit) & 1) == 0) return 0.0;
        return ((reversed >> bit) & 1 ? -1 : 1) * ExactProjection(tile + bond.from, bit) *
               ExactProjection(tile + bond.to, bit + bond.offset);
      };
      if (reversed == 0) {
        this->template Compare<!Kind::kHeight>(chances_[k], TakeRandoms(1), product, exact_product,
                                               open[k]);
      } else {
        this->template Compare<!Kind::kHeight>(chances_[k], TakeRandoms(1), signed_product,
                                               exact_product, open[k]);
      }
      open[k] &= bonded;
    }
  }

  // Nothing branches on a bond: the candidates are listed, then tried, and the open ones offered.
  HWY_FLATTEN void Cross(TileRef tile, const Word* joined, CellFlood& flood) override {
    const CellGrid::Shape& shape = grid_.ShapeOf(tile);
    const CellGrid::RandomBonds* const random = grid_.RandomBondsOf(tile);
    if (candidates_.size() <= shape.crossings.size()) {
      candidates_.resize(shape.crossings.size() + 1);
      reached_.resize(links_.size() * kTileSites + 1);
    }
    Candidates* last = candidates_.data();
    const CellGrid::Crossing* crossing = shape.crossings.data();
    for (const CellGrid::Exit& exit : shape.exits) {
      const auto far_tile = static_cast<uint32_t>(tile + exit.to_tile);
      const Word outside = ~flood.Members(far_tile + exit.atom);
      for (const auto* end = shape.crossings.data() + exit.crossings_end; crossing != end;
           ++crossing) {
        Word sites = joined[links_[crossing->link].atom] & crossing->sites &
                     std::rotr(outside, crossing->offset);
        if (random != nullptr) sites &= random[crossing->link].present;
        *last = {sites, crossing, far_tile, static_cast<uint32_t>(exit.atom)};
        last += sites != 0;
      }
    }
    Rng rng = tie_breaker_;
    Reached* reached = reached_.data();
    for (Candidates* next = candidates_.data(); next != last;) {
      const auto [sites, way, far_tile, far_atom] = *next;
      const int bit = std::countr_zero(sites);
      const int far_bit = (bit + way->offset) % kTileSites;
      const Link& link = links_[way->link];
      double gap =
          link.gap * Projection(tile + link.atom, bit) * Projection(far_tile + far_atom, far_bit);
      if (random != nullptr)
        gap *= 1.0 - 2 * static_cast<int>((random[way->link].reversed >> bit) & 1);
      *reached = {far_tile, far_atom, far_bit};
      reached += (gap + std::abs(gap)) / 2 + least_gap_ > rng.Exponential();
      next->sites = sites & (sites - 1);
      next += (sites & (sites - 1)) == 0;
    }
    tie_breaker_ = rng;
    for (const Reached& site : std::span(reached_.data(), reached)) {
      flood.Deliver(site.tile, site.atom, Word{1} << site.bit);
    }
  }

  HWY_FLATTEN double Reflect(const CellFlood& flood) override {
    const Reflector<Kind> reflector(kind_, mirror_);
    RowSum sum;
    for (const TileRef patch : flood.touched()) {
      // A sparse cluster leaves most vectors as they are.
      for (Word left = flood.Members(patch); left != 0;) {
        const int first = std::countr_zero(left) & -kFloatLanes;
        this->ReflectVector(reflector, Values(patch), left, first, sum);
        left &= ~((kWholeTile >> (kTileSites - kFloatLanes)) << first);
      }
      sum.EndRow();
    }
    return sum.Total();
  }

 private:
  using Base = SimdMirrors<CellMirrorBonds, Kind>;
  using Base::ExactProjection, Base::TakeRandoms, Base::Values;
  using Base::kind_, Base::mirror_, Base::tie_breaker_;

  static constexpr int kSteps = 32;

  struct Link {
    int atom;
    double gap;
  };
  struct Candidates {
    Word sites;
    const CellGrid::Crossing* crossing;
    uint32_t far_tile;
    uint32_t far_atom;
  };
  struct Reached {
    uint32_t tile;
    uint32_t atom;
    int bit;
  };

  void PrepareReach(double evertz_x) {
    double largest = 0;
    for (const Link& link : links_) largest = std::max(largest, std::abs(link.gap));
    strongest_ = BondChance(largest, evertz_x, !Kind::kHeight);
    for (int atom = 0; atom < grid_.atoms(); ++atom) {
      for (int k = 0; k < CellGrid::kMostNeighbours; ++k) {
        const int link = grid_.LinkOf(atom, k);
        shares_.push_back(
            link < 0 || largest == 0 ? 0 : static_cast<float>(links_[link].gap / largest));
      }
    }
    for (int step = 0; step <= kSteps; ++step) {
      bounds_[step] =
          DrawBelow(Kind::kHeight ? 1 : strongest_.Exact((step + 1.01) / kSteps) + 1e-6);
    }
  }

  HWY_INLINE int ListCandidates(std::span<const uint32_t> sites) {
    const CellGrid::Finder find = grid_.finder();
    const Reflector<Kind> reflector(kind_, mirror_);
    const float* const values = Values(0);
    const float* const shares = shares_.data();
    const hn::RebindToFloat<LinkTag> reals;
    const int stride = static_cast<int>(find.stride);
    const auto* draws = reinterpret_cast<const int32_t*>(
        this->randoms_.Take(static_cast<int>(sites.size()) * stride / 2));
    // Compare opens bonds from the lowest signed draw up if it has a polynomial, and else from the
    // highest unsigned one down.
    const Links renumbering = hn::Set(kLinks, strongest_.terms > 0 ? 0 : INT32_MAX);
    // All the loads that a store's address depends on come first.
    CellGrid::Neighbours found[CellFlood::kBlock];
    float projections[CellFlood::kBlock];
    for (size_t i = 0; i < sites.size(); ++i)
      projections[i] = QuickProjection(reflector, values, sites[i]);
    for (size_t i = 0; i < sites.size(); ++i) {
      const int step =
          Kind::kHeight ? 0 : std::min(static_cast<int>(std::abs(projections[i]) * kSteps), kSteps);
      const Links bound = hn::Set(kLinks, bounds_[step]);
      CellGrid::Neighbours neighbours = find(sites[i]);
      neighbours.present &=
          DrawsBelow(draws + i * stride, stride, [&](int) HWY_ATTR { return bound; });
      found[i] = neighbours;
    }
    int count = 0;
    for (int i = 0; i < std::ssize(sites); ++i) {
      const CellGrid::Neighbours neighbours = found[i];
      const float projection = projections[i];
      const float* const share = shares + neighbours.atom * CellGrid::kMostNeighbours;
      for (int k = 0; k < stride; k += kLinkLanes, draws += kLinkLanes) {
        Links near =
            hn::BitCast(kLinks, hn::Mul(hn::Set(reals, projection), hn::LoadU(reals, share + k)));
        if (find.by_place) near = hn::Xor(near, SignsOf(neighbours.reversed, k));
        const Chosen chosen(neighbours.present >> k);
        chosen.Store(near, near_ + count);
        chosen.Store(hn::Add(hn::Set(kLinks, sites[i]), LoadLinks(neighbours.steps + k)),
                     far_ + count);
        chosen.Store(hn::Xor(LoadLinks(draws), renumbering), draws_ + count);
        if constexpr (!Kind::kVector) {
          chosen.Store(hn::Iota(kLinks, i * CellGrid::kMostNeighbours + k), origins_ + count);
        }
        count += chosen.count();
      }
    }
    return count;
  }

  double ExactProduct(std::span<const uint32_t> sites, int candidate) const {
    const uint32_t near = sites[origins_[candidate] / CellGrid::kMostNeighbours];
    const uint32_t far = far_[candidate];
    const int k = static_cast<int>(origins_[candidate] % CellGrid::kMostNeighbours);
    const CellGrid::Neighbours neighbours = grid_.finder()(near);
    const double share =
        strongest_.gap == 0 ? 0 : links_[grid_.LinkOf(neighbours.atom, k)].gap / strongest_.gap;
    return ((neighbours.reversed >> k) & 1 ? -share : share) *
           Projection(near / kTileSites, near % kTileSites) *
           Projection(far / kTileSites, far % kTileSites);
  }

  HWY_INLINE float QuickProjection(const Reflector<Kind>& reflector, const float* values,
                                   uint32_t place) const {
    if constexpr (Kind::kVector) {
      return reflector.ProjectOne(values + kind_.Start(place / kTileSites) + place % kTileSites);
    } else {
      return static_cast<float>(Projection(place / kTileSites, place % kTileSites));
    }
  }

  HWY_INLINE double Projection(TileRef patch, int bit) const {
    const float* const spin = Values(patch) + bit;
    if constexpr (Kind::kClock)
      return steps_.Sin(2 * (kind_.kind.q + static_cast<int>(*spin)) - mirror_.m);
    if constexpr (Kind::kHeight) return 2.0 * *spin - mirror_.m;
    return Reflector<Kind>(kind_, mirror_).ProjectOne(spin);
  }

  const CellGrid& grid_;
  const HalfSteps steps_;
  const double least_gap_;
  std::vector<BondChance> chances_;
  std::vector<Link> links_;
  // Those of the tile that is being drawn. Its margins take the loads that overhang it.
  ZeroedArray<float> projections_;

  // For Reach: the chance of the strongest bond, and each other's share of it by atom and
  // neighbour.
  BondChance strongest_;
  std::vector<float> shares_;
  // By the near end's |projection|, in steps: a bound on the draws that may open a bond.
  int32_t bounds_[kSteps + 1] = {};
  // Its candidates. `near_` has the near end's projection times the bond's share, and `origins_`
  // the number of that site times kMostNeighbours, plus that of the neighbour.
  alignas(64) float products_[kMostCandidates] = {};
  float near_[kMostCandidates] = {};
  uint32_t far_[kMostCandidates] = {};
  uint32_t draws_[kMostCandidates] = {};
  uint32_t origins_[kMostCandidates] = {};

  std::vector<Candidates> candidates_;
  std::vector<Reached> reached_;
};

CellMirrorBonds* NewCellMirrorBonds(const CellMirrorBonds::Setup& setup) {
  return WithKnownKind(setup.spins.kind(), [&]<class Kind>(Kind kind) HWY_ATTR -> CellMirrorBonds* {
    return new SimdCellMirrorBonds<Kind>(setup, kind);
  });
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(NewCellMirrorBonds);
std::unique_ptr<CellMirrorBonds> CellMirrorBonds::Create(const Setup& setup) {
  return std::unique_ptr<CellMirrorBonds>(HWY_DYNAMIC_DISPATCH(NewCellMirrorBonds)(setup));
}

}  // namespace wolff::internal
#endif
