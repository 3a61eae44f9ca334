#pragma once

#include <string>
#include <vector>

#include "client/cli/arguments/command.h"

namespace wolff::cli {

// Lists the commands whose names begin with `start`.
std::string ProgramHelp(const Program& program, const std::string& start);

std::string CommandHelp(const Program& program, const Command& command);

// For the shell: what the last of these words could become. Nothing means "a file's name".
std::vector<std::string> Completions(const Program& program, std::vector<std::string> words);

}  // namespace wolff::cli
