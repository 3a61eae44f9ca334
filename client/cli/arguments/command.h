#pragma once

// Commands are data, which the parser, the help and the shell completion all read.

#include <string>
#include <vector>

namespace wolff::cli {

class Session;

struct Flag {
  // The long name, with hyphens. Underscores are accepted in their place.
  std::string name;
  // What stands for the value in the help, such as FILE, or its choices, such as "csv|json".
  // Empty for a flag that takes no value.
  std::string value;
  std::string help;
  // The short name, if there is one.
  char letter = 0;
  bool repeatable = false;
  // Other long names that people will try, which the help leaves out.
  std::vector<std::string> aliases;
};

struct FlagGroup {
  std::string title;
  std::vector<Flag> flags;
};

struct Command {
  // One word or several, such as "admin user add".
  std::string name;
  // "", "JOB", "[JOB]" or "JOB...", with any word for JOB.
  std::string operand;
  std::string summary;
  std::string details;
  std::vector<FlagGroup> groups;
  std::vector<std::string> examples;
  void (*run)(Session& session) = nullptr;
};

struct CommandGroup {
  std::string title;
  std::vector<Command> commands;
};

struct Program {
  std::vector<CommandGroup> groups;
  // These go with every command, before or after its name.
  FlagGroup common_flags;

  std::vector<const Command*> Commands() const;
  std::vector<Flag> FlagsOf(const Command& command) const;
  // The words that can follow the start of a command's name, which may be empty.
  std::vector<std::string> WordsAfter(const std::string& start) const;
};

}  // namespace wolff::cli
