#pragma once

#include <functional>
#include <vector>

#include "engine/models/potential.h"
#include "engine/models/site_field.h"

namespace wolff::internal {

// The states of a discrete spin, and how fields act on them.
struct StateSpace {
  int states = 0;
  // The count of `field_components`.
  int components = 0;
  // B of a state for a unit field in one component. It varies by at most 2.
  std::function<double(int component, int state)> unit_field;
  Potential::Names names;
  std::function<void(int state, Potential::Variables&)> set_variables;
};

// Checks a q that must be from 2 to kMaxStates.
inline constexpr int kMaxStates = 1024;
absl::Status CheckStates(const RunConfig& config);

// A heat bath chooses among at most this many successive states.
inline constexpr int kWidestWindow = 32;

// The state with this number, or `states` if there is none.
inline uint16_t ImportState(float number, int states) {
  return static_cast<uint16_t>(number >= 0 && number < static_cast<float>(states) ? number
                                                                                  : states);
}

// B for a spin with a few states: a table, plus whatever depends on the site.
class StateField {
 public:
  static absl::StatusOr<StateField> Create(const RunConfig& config, const Lattice& lattice,
                                           StateSpace space, Checks checks);
  // Adds the fields of single sites, which take too long to make while planning.
  void Build(const RunConfig& config);

  double operator()(Site site, int state) const {
    return uniform_ ? table_[state] : table_[state] + Local(site, state);
  }

  bool uniform() const { return uniform_; }
  // Whether it is uniform, and takes at most two values.
  bool two_valued() const;
  // As SpinSpace::transverse.
  bool transverse() const { return transverse_; }
  // Whether `field_components` stands in place of `field`.
  bool by_components() const { return by_components_; }
  // The values that Build gives each site.
  int site_width() const { return site_width_; }
  double range() const { return range_; }
  const std::vector<double>& components() const { return components_; }
  // B of each state, but for what depends on the site.
  const std::vector<double>& table() const { return table_; }
  const SiteField& site_field() const { return site_field_; }
  // B of a state for a unit value of `field`.
  double UnitField(int state) const { return space_.unit_field(0, state); }
  const Potential& potential() const { return potential_; }

 private:
  StateField(StateSpace space, std::vector<double> components, Potential potential,
             const RunConfig& config);
  double Local(Site site, int state) const;

  StateSpace space_;
  std::vector<double> components_;
  Potential potential_;
  SiteField site_field_;
  std::vector<double> table_;
  int site_width_;
  bool uniform_;
  bool transverse_;
  bool by_components_;
  double range_ = 0;
};

}  // namespace wolff::internal
