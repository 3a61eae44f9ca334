#pragma once

#include <optional>

#include "engine/run/ensemble.h"

namespace wolff::internal {

// Each makes a new ensemble, or with a checkpoint restores one.
struct EnsembleSetup {
  std::span<const Ensemble::Member> members;
  std::optional<std::string_view> checkpoint;
  const Interrupt& interrupt;
};
using MadeEnsemble = absl::StatusOr<std::unique_ptr<Ensemble>>;

MadeEnsemble MakeBundle(const EnsembleSetup& setup, bool ramp);
MadeEnsemble MakeTempered(const EnsembleSetup& setup);
MadeEnsemble MakeMulticanonical(const EnsembleSetup& setup);

inline absl::Status DamagedEnsemble() {
  return absl::DataLossError("the checkpoint is damaged, or is from other chains");
}

}  // namespace wolff::internal
