#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "storage/units.h"

namespace wolff::server {

// A file that says what each thread is computing, so that after the server has died the next one
// knows which units to suspect. It is never synced: a loss of power is no unit's fault.
class CrashLedger {
 public:
  struct Suspect {
    storage::UnitKey key;
    // Whether its own thread met a fatal signal. If not, the server died, of a lack of memory
    // perhaps, before the unit had committed its first slice since it was loaded.
    bool crashed = false;
  };

  // What the last server left.
  static std::vector<Suspect> ReadSuspects(const std::string& path);
  // Starts afresh, and takes over the fatal signals. A process may have only one.
  static absl::StatusOr<std::unique_ptr<CrashLedger>> Create(const std::string& path);
  ~CrashLedger();

  // Each thread has a slot of its own, and calls these itself.
  void Enter(int slot, storage::UnitKey key, bool first_slice);
  void Leave(int slot);

 private:
  explicit CrashLedger(int file) : file_(file) {}

  const int file_;
};

}  // namespace wolff::server
