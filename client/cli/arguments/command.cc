#include "client/cli/arguments/command.h"

#include <algorithm>

namespace wolff::cli {

std::vector<const Command*> Program::Commands() const {
  std::vector<const Command*> commands;
  for (const CommandGroup& group : groups) {
    for (const Command& command : group.commands) commands.push_back(&command);
  }
  return commands;
}

std::vector<Flag> Program::FlagsOf(const Command& command) const {
  std::vector<Flag> flags = common_flags.flags;
  for (const FlagGroup& group : command.groups) {
    flags.insert(flags.end(), group.flags.begin(), group.flags.end());
  }
  return flags;
}

std::vector<std::string> Program::WordsAfter(const std::string& start) const {
  const std::string prefix = start.empty() ? "" : start + " ";
  std::vector<std::string> words;
  for (const Command* command : Commands()) {
    if (!command->name.starts_with(prefix)) continue;
    const std::string rest = command->name.substr(prefix.size());
    const std::string word = rest.substr(0, rest.find(' '));
    if (std::ranges::find(words, word) == words.end()) words.push_back(word);
  }
  return words;
}

}  // namespace wolff::cli
