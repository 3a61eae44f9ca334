#pragma once

#include <string>
#include <vector>

#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"

namespace wolff::cli {

// A command line, with the command's name taken out of it.
struct NamedCommand {
  // Null unless `name` is whole. It may be only a start, such as "admin", or empty.
  const Command* command = nullptr;
  std::string name;
  std::vector<std::string> other_words;
};

// Refuses a word that is no command's.
NamedCommand FindCommand(const Program& program, const std::vector<std::string>& words);

// Refuses unknown and repeated flags, and the wrong number of operands unless --help is given.
Arguments ParseArguments(const Program& program, const Command& command,
                         const std::vector<std::string>& words);

// The flag that a word such as "-T" or "--dry_run" names, or null.
const Flag* FindFlag(const std::vector<Flag>& flags, const std::string& word);

}  // namespace wolff::cli
