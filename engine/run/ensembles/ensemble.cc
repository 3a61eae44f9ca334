#include "engine/run/ensemble.h"

#include "common/status_macros.h"
#include "engine/base/errors.h"
#include "engine/run/ensembles/kinds.h"
#include "engine/run/sampling.h"

namespace wolff {
namespace {

internal::MadeEnsemble MakeEnsemble(const internal::EnsembleSetup& setup) {
  using internal::Sampling;
  WOLFF_ASSIGN_OR_RETURN(const Sampling sampling, Sampling::Read(setup.members[0].resolved));
  for (const Ensemble::Member& member : setup.members) {
    WOLFF_ASSIGN_OR_RETURN(const Sampling own, Sampling::Read(member.resolved));
    if (own.kind != sampling.kind) return BadValue("ensemble", "differs among the members");
  }
  if (sampling.kind == Sampling::kTempering) return MakeTempered(setup);
  if (sampling.kind == Sampling::kMulticanonical) return MakeMulticanonical(setup);
  return MakeBundle(setup, sampling.kind == Sampling::kRamp);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Ensemble>> Ensemble::Create(std::span<const Member> members,
                                                           const Interrupt& interrupt) {
  return MakeEnsemble({members, std::nullopt, interrupt});
}

absl::StatusOr<std::unique_ptr<Ensemble>> Ensemble::Restore(std::span<const Member> members,
                                                            std::string_view checkpoint,
                                                            const Interrupt& interrupt) {
  return MakeEnsemble({members, checkpoint, interrupt});
}

}  // namespace wolff
