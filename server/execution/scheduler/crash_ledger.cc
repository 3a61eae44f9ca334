#include "server/execution/scheduler/crash_ledger.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>

#include "absl/debugging/failure_signal_handler.h"

namespace wolff::server {
namespace {

// A later format of the file must use other numbers.
enum SlotState : int64_t { kIdle = 0, kFirstSlice = 1, kLaterSlice = 2, kCrashed = 3 };

struct Slot {
  int64_t state = kIdle;
  storage::UnitKey key;
};

// For the signal handler.
thread_local int current_file = -1;
thread_local int current_slot = 0;

// The ledger only helps: work goes on even if it cannot be written.
void WriteQuietly(int file, const void* data, size_t size, off_t offset) {
  [[maybe_unused]] const ssize_t written = pwrite(file, data, size, offset);
}

// Called in the handler of a fatal signal, once the stack trace is on standard error.
void BlameThisThread(const char* /*trace*/) {
  const int64_t state = kCrashed;
  if (current_file >= 0) {
    WriteQuietly(current_file, &state, sizeof state, current_slot * sizeof(Slot));
  }
}

}  // namespace

std::vector<CrashLedger::Suspect> CrashLedger::ReadSuspects(const std::string& path) {
  std::vector<Suspect> crashed;
  std::vector<Suspect> starting;
  std::ifstream file(path, std::ios::binary);
  for (Slot slot; file.read(reinterpret_cast<char*>(&slot), sizeof slot);) {
    if (slot.state == kCrashed) crashed.push_back({slot.key, true});
    if (slot.state == kFirstSlice) starting.push_back({slot.key, false});
  }
  return crashed.empty() ? starting : crashed;
}

absl::StatusOr<std::unique_ptr<CrashLedger>> CrashLedger::Create(const std::string& path) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (file < 0) return absl::ErrnoToStatus(errno, "cannot write " + path);
  absl::InstallFailureSignalHandler(
      {.use_alternate_stack = false, .call_previous_handler = true, .writerfn = BlameThisThread});
  return std::unique_ptr<CrashLedger>(new CrashLedger(file));
}

CrashLedger::~CrashLedger() { close(file_); }

void CrashLedger::Enter(int slot, storage::UnitKey key, bool first_slice) {
  const Slot entry = {first_slice ? kFirstSlice : kLaterSlice, key};
  WriteQuietly(file_, &entry, sizeof entry, slot * sizeof entry);
  current_slot = slot;
  current_file = file_;
}

void CrashLedger::Leave(int slot) {
  current_file = -1;
  const Slot entry;
  WriteQuietly(file_, &entry, sizeof entry, slot * sizeof entry);
}

}  // namespace wolff::server
