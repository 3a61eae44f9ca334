// Local updates of packed Ising and Potts spins. Each site is offered one other state, and takes it
// with a chance that depends on the move's class alone. The first binary digits of that chance are
// compared with the site's own random bits in SIMD, and the few sites that they leave undecided get
// the rest in double precision.

#include <algorithm>
#include <cmath>

#include "engine/update/local/lanes/cost_classes.h"
#include "engine/update/local/lanes/lane_sweeps.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/local/lanes/bit_sweeps.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/state/lanes/bits-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

// kKnown is the number of a state's digits, or 0.
template <int kKnown>
class BitSweeps final : public LaneSweeps<BitLanes> {
 public:
  BitSweeps(BitLanes& lanes, const LaneSweepSetup& setup)
      : LaneSweeps(lanes, setup, {}),
        either_or_(model_.states == 2 && !lanes.bonds_missing()),
        restraint_(rule_ == LocalRule::kMetropolis ? kMetropolisRestraint : 1),
        tie_breaker_({setup.update.keys[1]}) {
    for (int atom = 0; atom < grid_.split().atoms; ++atom) AddAtom(atom);
    if (!lanes.field_gaps().empty()) FillSiteChances();
  }

 private:
  using Slot = LaneGrid::Slot;
  static constexpr int kWords = BitLanes::kWords;
  static constexpr int kDigits = CostClasses::kChanceDigits;

  struct Atom {
    CostClasses classes;
    // In a uniform field. For each digit in turn, the classes whose chance has it set.
    std::vector<uint8_t> listed;
    std::array<int, kDigits> ends;
    std::vector<double> rests;
  };

  // A chance is (whole + rest) / 2^kDigits.
  struct Chance {
    unsigned whole;
    double rest;

    bool Digit(int k) const { return (whole >> (kDigits - 1 - k)) & 1; }
  };

  int digits() const { return kKnown > 0 ? kKnown : lanes_.digits(); }

  Chance ChanceOf(const CostClasses& classes, int index, double field_gap) const {
    const double cost = classes.bond_costs[index] + classes.field_signs[index] * field_gap;
    const double scaled = MoveChance(beta_ * cost, restraint_) * (1 << kDigits);
    const unsigned whole = std::min(static_cast<unsigned>(scaled), (1U << kDigits) - 1);
    return {whole, scaled - whole};
  }

  void AddAtom(int number) {
    Atom& atom = atoms_.emplace_back(Atom{{grid_.lattice(), number, model_, either_or_}});
    const CostClasses& classes = atom.classes;
    most_classes_ = std::max<size_t>(most_classes_, classes.count);
    for (int digit = 0; digit < kDigits; ++digit) {
      for (int index = 0; index < classes.count; ++index) {
        const Chance chance = ChanceOf(classes, index, classes.field_gap);
        if (chance.Digit(digit)) atom.listed.push_back(index);
        if (digit == 0) atom.rests.push_back(chance.rest);
      }
      atom.ends[digit] = static_cast<int>(atom.listed.size());
    }
  }

  double FieldGap(const Slot& slot, int lane) const {
    return lanes_.field_gaps()[size_t{slot.index} * kBitLaneCount + lane];
  }

  void FillSiteChances() {
    site_chances_.resize(grid_.slots().size() * kDigits * most_classes_);
    for (const Slot& slot : grid_.slots()) {
      if (abort_.Poll()) return;
      const CostClasses& classes = atoms_[slot.site % atoms_.size()].classes;
      LaneSet* const planes = &site_chances_[slot.index * kDigits * most_classes_];
      grid_.RealLanes(slot).ForEach([&](int lane) {
        for (int index = 0; index < classes.count; ++index) {
          const Chance chance = ChanceOf(classes, index, FieldGap(slot, lane));
          for (int digit = 0; digit < kDigits; ++digit) {
            planes[digit * classes.count + index].words[lane / 64] |= Word{chance.Digit(digit)}
                                                                      << (lane % 64);
          }
        }
      });
    }
  }

  HWY_FLATTEN int64_t UpdateSlots(int number, std::span<const Slot> slots) override {
    const Atom& atom = atoms_[number];
    const std::span<const LaneGrid::Link> links = grid_.links(number);
    const int proposal_planes = digits() == 1 ? 0 : model_.states == 3 ? 1 : digits();
    for (const Slot& slot : slots) {
      const Word* const randoms = randoms_.Take((kDigits + proposal_planes) * kWords);
      Word* const own = lanes_.At(slot.place);
      const Bits offered =
          Propose(own, randoms + kDigits * kWords) & Bits::Load(grid_.RealLanes(slot));
      Classify(atom.classes, links, slot, offered);
      const Bits moving = Decide(atom, slot, offered, randoms);
      for (int at = 0; at < digits() * kWords; at += kWords) {
        const Bits before = Bits::Load(own + at);
        const Bits change = digits() == 1 ? moving : moving & (before ^ Bits::Load(proposed_ + at));
        (before ^ change).Store(own + at);
      }
    }
    return 0;
  }

  // Fills in `proposed_`, and returns the lanes where that is another state.
  HWY_INLINE Bits Propose(const Word* own, const Word* randoms) {
    if (digits() == 1) return Bits::Repeat(kWholeTile);
    if (model_.states == 3) {
      const Bits one = Bits::Load(own);
      const Bits two = Bits::Load(own + kWords);
      const Bits zero = ~(one | two);
      const Bits up = Bits::Load(randoms);
      ((zero & up) | two.Without(up)).Store(proposed_);
      ((one & up) | zero.Without(up)).Store(proposed_ + kWords);
      return Bits::Repeat(kWholeTile);
    }
    // Whether the digits so far are those of a lower number than the count of states has.
    Bits lower = Bits::Repeat(0);
    for (int digit = 0; digit < digits(); ++digit) {
      const Bits bit = Bits::Load(randoms + digit * kWords);
      bit.Store(proposed_ + digit * kWords);
      lower = (model_.states >> digit) & 1 ? lower | ~bit : lower.Without(bit);
    }
    const Bits other = Differing(own, proposed_, digits());
    return model_.states >> digits() ? other : other & lower;
  }

  // Moves the chosen lanes `stride` classes up.
  HWY_INLINE void Raise(const Bits& chosen, int64_t stride, int64_t& count) {
    if (stride == 1) {
      Bits carry = Bits::Repeat(0);
      for (int64_t index = 0; index < count; ++index) {
        const Bits before = Bits::Load(in_class_[index]);
        (before.Without(chosen) | carry).Store(in_class_[index]);
        carry = before & chosen;
      }
      carry.Store(in_class_[count++]);
      return;
    }
    for (int64_t index = count; index < stride; ++index) in_class_[index] = {};
    for (int64_t index = count; index-- > 0;) {
      const Bits before = Bits::Load(in_class_[index]);
      const Bits raised = before & chosen;
      LaneSet& above = in_class_[index + stride];
      (index + stride < count ? raised | Bits::Load(above) : raised).Store(above);
      before.Without(chosen).Store(in_class_[index]);
    }
    count += stride;
  }

  HWY_INLINE void Classify(const CostClasses& classes, std::span<const LaneGrid::Link> links,
                           const Slot& slot, const Bits& offered) {
    const Word* const own = lanes_.At(slot.place);
    const BitLanes::Bonds* const bonds = lanes_.BondsOf(slot);
    int64_t count = 1;
    offered.Store(in_class_[0]);
    for (size_t k = 0; k < links.size(); ++k) {
      const int64_t stride = classes.strides[k];
      if (stride == 0) continue;
      const Word* const far = own + ptrdiff_t{links[k].offset} * digits() * kWords;
      Bits breaks = ~Differing(own, far, digits());
      if (either_or_) {
        Raise(bonds == nullptr ? breaks : breaks ^ Bits::Load(bonds[k].reversed), stride, count);
        continue;
      }
      Bits mends = digits() == 1 ? ~breaks : ~Differing(proposed_, far, digits());
      if (bonds != nullptr) {
        const Bits swap = (breaks ^ mends) & Bits::Load(bonds[k].reversed);
        breaks = (breaks ^ swap) & Bits::Load(bonds[k].present);
        mends = (mends ^ swap) & Bits::Load(bonds[k].present);
      }
      Raise(breaks, stride, count);
      Raise(~mends, stride, count);
    }
    if (classes.field_stride == 0) return;
    Raise(Marked(classes, own), classes.field_stride, count);
    if (digits() > 1) Raise(~Marked(classes, proposed_), classes.field_stride, count);
  }

  HWY_INLINE Bits Marked(const CostClasses& classes, const Word* planes) const {
    Bits marked = Bits::Repeat(0);
    for (const int state : classes.marked) marked = marked | InState(planes, digits(), state);
    return marked;
  }

  // A site's first random 1 picks a digit of its chance, and it moves if that digit is 1.
  HWY_INLINE Bits Decide(const Atom& atom, const Slot& slot, Bits undecided, const Word* randoms) {
    Bits moving = Bits::Repeat(0);
    const auto compare = [&](int digit, const Bits& set) HWY_ATTR {
      const Bits picked = undecided & Bits::Load(randoms + digit * kWords);
      moving = moving | (picked & set);
      undecided = undecided ^ picked;
    };
    if (site_chances_.empty()) {
      const uint8_t* const listed = atom.listed.data();
      for (int digit = 0, next = 0; digit < kDigits; ++digit) {
        Bits set = Bits::Repeat(0);
        for (; next < atom.ends[digit]; ++next) set = set | Bits::Load(in_class_[listed[next]]);
        compare(digit, set);
      }
    } else {
      const LaneSet* planes = &site_chances_[slot.index * kDigits * most_classes_];
      for (int digit = 0; digit < kDigits; ++digit) {
        Bits set = Bits::Repeat(0);
        for (int index = 0; index < atom.classes.count; ++index) {
          set = set | (Bits::Load(in_class_[index]) & Bits::Load(*planes++));
        }
        compare(digit, set);
      }
    }
    if (HWY_LIKELY(!undecided.Any())) return moving;
    LaneSet lanes;
    undecided.Store(lanes);
    DecideRest(atom, slot, lanes);
    return moving | Bits::Load(lanes);
  }

  // Keeps those of the lanes that move.
  HWY_NOINLINE void DecideRest(const Atom& atom, const Slot& slot, LaneSet& lanes) {
    unsigned words = 0;
    for (int w = 0; w < kWords; ++w) words |= unsigned{lanes.words[w] != 0} << w;
    for (; words != 0; words &= words - 1) {
      const int w = std::countr_zero(words);
      for (Word left = lanes.words[w]; left != 0; left &= left - 1) {
        const int bit = std::countr_zero(left);
        int index = 0;
        for (int k = 1; k < atom.classes.count; ++k) {
          index += k * static_cast<int>((in_class_[k].words[w] >> bit) & 1);
        }
        const double rest = site_chances_.empty()
                                ? atom.rests[index]
                                : ChanceOf(atom.classes, index, FieldGap(slot, 64 * w + bit)).rest;
        lanes.words[w] ^= Word{tie_breaker_.Unit() >= rest} << bit;
      }
    }
  }

  void TransferStreams(Archive& archive) override {
    LaneSweeps::TransferStreams(archive);
    TransferGenerator(tie_breaker_, archive);
  }

  LaneSet in_class_[CostClasses::kMost];
  alignas(64) Word proposed_[BitLanes::kMostDigits * kWords] = {};
  const bool either_or_;
  const double restraint_;
  Rng tie_breaker_;
  std::vector<Atom> atoms_;
  size_t most_classes_ = 0;
  // In a field that varies: for each slot, digit and class, the lanes whose chance has that digit.
  std::vector<LaneSet> site_chances_;
};

Update* NewBitSweeps(BitLanes& lanes, const LaneSweepSetup& setup) {
  return WithKnownDigits(lanes.digits(), [&](auto known) HWY_ATTR -> Update* {
    return new BitSweeps<decltype(known)::value>(lanes, setup);
  });
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(NewBitSweeps);
std::unique_ptr<Update> MakeSweeps(BitLanes& lanes, const LaneSweepSetup& setup) {
  return std::unique_ptr<Update>(HWY_DYNAMIC_DISPATCH(NewBitSweeps)(lanes, setup));
}

}  // namespace wolff::internal
#endif
