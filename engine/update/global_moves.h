#pragma once

#include <cmath>

#include "common/status_macros.h"
#include "engine/state/model_state.h"
#include "engine/update/update.h"

namespace wolff::internal {

// A step applies a symmetry of the coupling to every spin, if a Metropolis test on the field's
// energy allows. So it joins the ordered states that local updates cannot pass between.
template <RunnableModel M>
class GlobalMoves final : public Update {
 public:
  GlobalMoves(ModelState<M>& state, const UpdateSetup& setup)
      : state_(state),
        beta_(1 / setup.temperature),
        abort_(setup.abort),
        rng_({setup.keys[0]}),
        space_(state.model().Space()),
        before_(space_.components),
        after_(space_.components) {}

  absl::StatusOr<Work> Run(Work quota, ClusterTally&) override {
    for (int64_t step = 0; step < quota.steps; ++step) {
      if (step > 0 && abort_.Poll()) return absl::AbortedError("stopped between global moves");
      WOLFF_RETURN_IF_ERROR(Try(state_.model().DrawGlobalMove(rng_)));
    }
    return Work{.steps = quota.steps};
  }

  bool has_moved() const override { return has_moved_ != 0; }

  void Transfer(Archive& archive) override {
    TransferGenerator(rng_, archive);
    archive.Values(has_moved_);
  }

 private:
  absl::Status Try(const GlobalMove<typename M::Transform>& move) {
    if (state_.model().FieldRange() == 0) {
      state_.Transform(move.forward);
      has_moved_ = 1;
      return absl::OkStatus();
    }
    WOLFF_RETURN_IF_ERROR(state_.Sum(before_));
    state_.Transform(move.forward);
    WOLFF_RETURN_IF_ERROR(state_.Sum(after_));
    if (beta_ * (before_.field - after_.field) > rng_.Exponential()) {
      state_.Transform(move.back);
    } else if (ChangedTheMagnetization()) {
      has_moved_ = 1;
    }
    return absl::OkStatus();
  }

  // As far as it is measured.
  bool ChangedTheMagnetization() const {
    const auto sites = static_cast<double>(state_.lattice().sites());
    double change = std::abs(after_.centre - before_.centre);
    for (int c = 0; c < (space_.transverse ? space_.components : 1); ++c) {
      change += std::abs(after_.total[c] - before_.total[c]) / sites;
    }
    return change > 1e-4;
  }

  ModelState<M>& state_;
  const double beta_;
  AbortCheck& abort_;
  Rng rng_;
  const SpinSpace space_;
  Sums before_;
  Sums after_;
  uint64_t has_moved_ = 0;
};

}  // namespace wolff::internal
