#pragma once

#include "absl/time/time.h"

namespace wolff::cli {

// Makes the first Ctrl-C a Failure at the next check, so that the command can tidy up and say what
// became of its job. A second one ends the program at once.
void CatchInterrupts();

void ThrowIfInterrupted();

void SleepUnlessInterrupted(absl::Duration duration);

}  // namespace wolff::cli
