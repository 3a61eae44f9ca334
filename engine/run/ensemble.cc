#include "engine/run/ensemble.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "common/status_macros.h"

namespace wolff {
namespace {

// Then each chain's checkpoint, after its length as 8 little-endian bytes.
constexpr std::string_view kEnsembleHeader = "WOLFENS1";

absl::StatusOr<std::vector<std::string_view>> SplitCheckpoint(std::string_view bytes,
                                                              size_t chains) {
  if (chains == 1) return std::vector{bytes};
  std::vector<std::string_view> parts;
  uint64_t length = 0;
  if (bytes.starts_with(kEnsembleHeader)) {
    for (bytes.remove_prefix(kEnsembleHeader.size()); bytes.size() >= sizeof length;) {
      std::memcpy(&length, bytes.data(), sizeof length);
      if (length > bytes.size() - sizeof length) break;
      parts.push_back(bytes.substr(sizeof length, length));
      bytes.remove_prefix(sizeof length + length);
    }
  }
  if (bytes.empty() && parts.size() == chains) return parts;
  return absl::DataLossError("the checkpoint is damaged, or is from other chains");
}

}  // namespace

absl::StatusOr<Ensemble> Ensemble::Create(std::span<const Member> members,
                                          const Interrupt& interrupt) {
  Ensemble ensemble;
  for (const Member& member : members) {
    WOLFF_ASSIGN_OR_RETURN(ensemble.chains_.emplace_back(),
                           Simulation::CreateResolved(member.config, member.resolved, interrupt));
  }
  return ensemble;
}

absl::StatusOr<Ensemble> Ensemble::Restore(std::span<const Member> members,
                                           std::string_view checkpoint,
                                           const Interrupt& interrupt) {
  WOLFF_ASSIGN_OR_RETURN(const auto parts, SplitCheckpoint(checkpoint, members.size()));
  Ensemble ensemble;
  for (size_t i = 0; i < members.size(); ++i) {
    WOLFF_ASSIGN_OR_RETURN(ensemble.chains_.emplace_back(),
                           Simulation::Restore(members[i].config, parts[i], interrupt));
    if (ensemble.chains_.back()->plan().series.columns != members[i].resolved.columns) {
      return absl::DataLossError("the checkpoint is from a run with other columns");
    }
  }
  return ensemble;
}

absl::Status Ensemble::Advance(std::span<const int64_t> max_samples, const Interrupt& interrupt,
                               std::vector<Columns>& columns) {
  columns.resize(chains_.size());
  for (int i = 0; i < size(); ++i) columns[i].resize(chain(i).plan().series.columns.size());
  std::vector<int> order(chains_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int i) { return chain(i).progress().samples; });

  bool yielded = false;
  const auto should_yield = [&] {
    return yielded = yielded || (interrupt.should_yield && interrupt.should_yield());
  };
  for (const int i : order) {
    if (max_samples[i] <= 0 && size() > 1) continue;
    WOLFF_RETURN_IF_ERROR(
        chains_[i]->Advance(max_samples[i], {should_yield, interrupt.should_abort}, columns[i]));
    if (i != order.back() && should_yield()) break;
  }
  return absl::OkStatus();
}

std::string Ensemble::Checkpoint() const {
  if (size() == 1) return chain(0).Checkpoint();
  std::string bytes(kEnsembleHeader);
  for (const auto& member : chains_) {
    const std::string part = member->Checkpoint();
    const uint64_t length = part.size();
    bytes.append(reinterpret_cast<const char*>(&length), sizeof length).append(part);
  }
  return bytes;
}

}  // namespace wolff
