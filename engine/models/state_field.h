#pragma once

#include <functional>
#include <vector>

#include "engine/models/potential.h"
#include "engine/models/site_field.h"

namespace wolff {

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

// B for a spin with a few states: a table, plus whatever depends on the site.
class StateField {
 public:
  static absl::StatusOr<StateField> Create(const RunConfig& config, const Lattice& lattice,
                                           StateSpace space);
  // Adds the fields of single sites, which take too long to make while planning.
  void Build(const RunConfig& config);

  double operator()(Site site, int state) const {
    return uniform_ ? table_[state] : table_[state] + Local(site, state);
  }

  bool uniform() const { return uniform_; }
  // Whether it is uniform, and takes at most two values.
  bool two_valued() const;
  double range() const { return range_; }
  const std::vector<double>& components() const { return components_; }
  const Potential& potential() const { return potential_; }

 private:
  StateField(StateSpace space, std::vector<double> components, Potential potential, bool uniform);
  double Local(Site site, int state) const;

  StateSpace space_;
  std::vector<double> components_;
  Potential potential_;
  SiteField site_field_;
  std::vector<double> table_;
  bool uniform_;
  double range_ = 0;
};

}  // namespace wolff
