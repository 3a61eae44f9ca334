#pragma once

#include <cmath>
#include <concepts>

#include "engine/base/edge.h"
#include "engine/random/rng.h"

namespace wolff {

// A spin model with the energy  -sum over bonds of weight * Z(s_i, s_j) - sum over sites of B(s_i),
// as in Kent-Dobias and Sethna, Phys. Rev. E 98, 063306.
//
//   Spin       the state of a site
//   Transform  an element of the symmetry group, which must leave Z unchanged
//   Move       a transform that is its own inverse; it may be the same type
//
// DrawMove must give a move the same chance whether the seed's spin is s or Act(move, s), and
// moves must be able to take any spin to any other.
//
// DrawMove may take the inverse of the ghost's transform as a third argument. It can then propose a
// move that is fixed in the ghost's frame, such as a symmetry of the field: that one is the same
// whether or not the ghost flips.
//
// A model may also have
//
//   double FieldRange()              at least max B - min B on every site; 0 means no field. With
//                                    it, a weak field costs almost nothing.
//   double BondCost(move, s, t)      Z(s, t) - Z(Act(move, s), t), where that has a faster form.
template <class M>
concept Model = requires(const M& model, const typename M::Spin& spin,
                         const typename M::Transform& transform, const typename M::Move& move,
                         Site site, Rng& rng) {
  { model.Identity() } -> std::convertible_to<typename M::Transform>;
  { model.Act(transform, spin) } -> std::convertible_to<typename M::Spin>;
  { model.Act(move, spin) } -> std::convertible_to<typename M::Spin>;
  // The transform that acts as `move` and then as `transform`.
  { model.Compose(transform, move) } -> std::convertible_to<typename M::Transform>;
  // Z, which is symmetric, and B.
  { model.Coupling(spin, spin) } -> std::convertible_to<double>;
  { model.Field(site, spin) } -> std::convertible_to<double>;
  requires requires { model.DrawMove(rng, spin); } || requires {
    model.DrawMove(rng, spin, transform);
  };
};

template <Model M>
typename M::Move DrawMove(const M& model, Rng& rng, const typename M::Spin& seed,
                          const typename M::Transform& frame) {
  if constexpr (requires { model.DrawMove(rng, seed, frame); }) {
    return model.DrawMove(rng, seed, frame);
  } else {
    return model.DrawMove(rng, seed);
  }
}

// The rise in energy if a site moves and the ghost does not, or the other way round. `frame` is the
// inverse of the ghost's transform.
template <Model M>
double GhostBondCost(const M& model, const typename M::Transform& frame,
                     const typename M::Move& move, Site site, const typename M::Spin& spin) {
  return model.Field(site, model.Act(frame, spin)) -
         model.Field(site, model.Act(frame, model.Act(move, spin)));
}

namespace internal {

// The two optional members. A model without them gives the same distribution, more slowly.
template <Model M>
double FieldRangeOf(const M& model) {
  if constexpr (requires { model.FieldRange(); }) {
    return model.FieldRange();
  } else {
    return INFINITY;
  }
}

template <Model M>
double BondCostOf(const M& model, const typename M::Move& move, const typename M::Spin& s,
                  const typename M::Spin& t) {
  if constexpr (requires { model.BondCost(move, s, t); }) {
    return model.BondCost(move, s, t);
  } else {
    return model.Coupling(s, t) - model.Coupling(model.Act(move, s), t);
  }
}

}  // namespace internal
}  // namespace wolff
