#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/run/workbench.h"

namespace wolff::internal {

// The unlike states from which a system can be started. They follow from its config alone.
class Starts {
 public:
  struct Start {
    enum Kind : uint8_t { kRandom, kUniform, kPattern, kOwnField };

    std::string name;
    Kind kind = kRandom;
    // Which of the easy directions.
    int direction = 0;
    // The length of each step of cooling, in probes; 0 for none.
    int cooling = 0;
  };

  explicit Starts(const Workbench& bench);

  // All but the ordered start.
  const std::vector<Start>& list() const { return list_; }
  void Arrange(const Start& start, Rng& rng) const;

  // Whether sites differ, so that two states can differ in detail and agree on average.
  bool rough() const { return rough_; }
  // Whether it is rough or frustrated, so that clusters are of little help.
  bool glassy() const { return rough_ || frustrated_; }
  // A temperature at which neither bonds nor fields hold a spin.
  double hot() const { return hot_; }

 private:
  struct Candidate {
    std::vector<float> spin;
    // B, averaged over some sites.
    double field = 0;
  };

  void ListCandidates();
  void ListHeights();
  Candidate Weighed(std::vector<float> spin) const;
  bool Alike(const Candidate& a, const Candidate& b) const;
  void FindDirections();
  bool FieldVaries() const;
  double Hot() const;
  std::vector<float> Opposite(const Candidate& spin) const;
  void ListStarts(bool field_varies);

  Workbench bench_;
  bool heights_;
  // Spins of all kinds. The first is that of the ordered start.
  std::vector<Candidate> candidates_;
  // The maxima of B, the highest first, and then, for an antiferromagnet, one across the first.
  std::vector<Candidate> directions_;
  int maxima_ = 0;
  std::function<int(Site)> signs_;
  std::vector<Start> list_;
  bool rough_ = false;
  bool frustrated_;
  double hot_ = 0;
};

}  // namespace wolff::internal
