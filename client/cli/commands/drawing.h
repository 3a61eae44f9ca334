#pragma once

#include "client/cli/arguments/command.h"
#include "client/cli/commands/analyses.h"
#include "client/cli/commands/session.h"

namespace wolff::cli {

FlagGroup FigureFlags();

// What to do with a figure that no flag asks for.
enum class Unasked { kDrawInTerminal, kLeaveOut };

// Runs the analysis, writes the pictures and the table that the flags ask for, and prints the rest.
void Present(Session& session, Analysis (*analyze)(Session&, const Jobs&), Unasked unasked);

void DrawSnapshot(Session& session);

}  // namespace wolff::cli
