#pragma once

#include "client/cli/arguments/command.h"

namespace wolff::cli {

Program WolffProgram();

CommandGroup RunCommands();
CommandGroup JobCommands();
CommandGroup ResultCommands();
CommandGroup AnalysisCommands();
CommandGroup ServerCommands();

}  // namespace wolff::cli
