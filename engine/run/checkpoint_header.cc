#include "engine/run/checkpoint_header.h"

namespace wolff::internal {

void CheckpointHeader::Transfer(Archive& archive) {
  constexpr uint32_t kMagic = 0x464c4f57;  // "WOLF"
  uint32_t magic = kMagic;
  archive.Values(magic, version, chain_key, shape);
  if (!archive.Require(magic == kMagic && version >= 1 && version <= kNewestVersion) ||
      version == 1)
    return;
  archive.Values(disorder_seed, epoch, temperature);
  std::string text = resolved ? EncodeResolvedRun(*resolved) : "";
  archive.List(text);
  if (!archive.reading()) return;
  absl::StatusOr<ResolvedRun> decoded = DecodeResolvedRun(text);
  if (archive.Require(decoded.ok())) resolved = *std::move(decoded);
}

}  // namespace wolff::internal
