#include <gmock/gmock.h>

#include "absl/strings/str_replace.h"
#include "client/cli/arguments/help.h"
#include "client/cli/arguments/parser.h"
#include "client/cli/commands/commands.h"
#include "proto/keys.h"
#include "tests/client/cli/failures.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::cli {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

Arguments Parse(const std::vector<std::string>& words) {
  const Program program = WolffProgram();
  const NamedCommand named = FindCommand(program, words);
  return ParseArguments(program, *named.command, named.other_words);
}

std::string Refusal(const std::vector<std::string>& words) {
  return FailureOf([&] { Parse(words); });
}

TEST(Arguments, EveryKeyOfASpecIsAFlag) {
  for (const JobKey& key : InputKeys()) {
    if (key.name() == "format") continue;
    for (const std::string& name : {key.name(), absl::StrReplaceAll(key.name(), {{"_", "-"}})}) {
      const std::string flag = "--" + name + (key.is(v1::Key::SWITCH) ? "" : "=1");
      EXPECT_EQ(Parse({"submit", flag}).flags.size(), 1) << flag;
    }
  }
}

TEST(Arguments, AValueMayStartWithADash) {
  const Arguments arguments = Parse({"run", "-H", "-0.1,-1e-3", "-J-1", "--potential", "-h*s",
                                     "--height_coupling", "-abs(d)", "--notes", "--"});
  EXPECT_EQ(arguments.Text("field"), "-0.1,-1e-3");
  EXPECT_EQ(arguments.Text("coupling"), "-1");
  EXPECT_EQ(arguments.Text("potential"), "-h*s");
  EXPECT_EQ(arguments.Text("height-coupling"), "-abs(d)");
  EXPECT_EQ(arguments.Text("notes"), "--");
}

TEST(Arguments, ValuesArriveAsTyped) {
  for (const std::string text : {"", "[a,b]", "{}", "%%", "++", "a=b", " x ", "'q'", "run"}) {
    EXPECT_THAT(Parse({"run", "--name", text}).Repeated("name"), ElementsAre(text));
    EXPECT_THAT(Parse({"run", "--name=" + text, "job.toml"}).Repeated("name"), ElementsAre(text));
    EXPECT_THAT(Parse({"results", text}).operands, ElementsAre(text));
  }
  EXPECT_THAT(Parse({"results", "--", "-odd"}).operands, ElementsAre("-odd"));
  EXPECT_THAT(Parse({"run", "-"}).operands, ElementsAre("-"));
}

TEST(Arguments, CommonFlagsGoAnywhere) {
  const Arguments arguments = Parse({"--server", "list", "admin", "--json", "user", "add", "ann"});
  EXPECT_EQ(arguments.Text("server"), "list");
  EXPECT_TRUE(arguments.Has("json"));
  EXPECT_THAT(arguments.operands, ElementsAre("ann"));
}

TEST(Arguments, MistakesGetAdvice) {
  EXPECT_THAT(Refusal({"resluts"}), HasSubstr("did you mean results?"));
  EXPECT_THAT(Refusal({"admin", "usr"}), HasSubstr("did you mean user?"));
  EXPECT_THAT(Refusal({"run", "--temp", "2"}), HasSubstr("did you mean --temperature?"));
  EXPECT_THAT(Refusal({"run", "-size", "2"}), HasSubstr("did you mean --size?"));
  EXPECT_THAT(Refusal({"run", "-t", "2"}), HasSubstr("did you mean -T?"));
  EXPECT_THAT(Refusal({"run", "-T", "1", "-T", "2"}), HasSubstr("--temperature is given twice"));
  EXPECT_THAT(Refusal({"run", "--name", "--json"}), HasSubstr("--name needs a value"));
  EXPECT_THAT(Refusal({"run", "--json=no"}), HasSubstr("--json takes no value"));
  EXPECT_THAT(Refusal({"run", "-T", "1", "2", "3"}), HasSubstr("lists take commas"));
  EXPECT_THAT(Refusal({"results"}), HasSubstr("results needs JOB"));
}

TEST(Arguments, ReadsNumbersAndRanges) {
  EXPECT_EQ(ParseNumber("-15/8", "x"), -1.875);
  for (const char* bad : {"", "nan", "1/0", "2,5", "1/2/3"}) {
    EXPECT_THAT(FailureOf([&] { ParseNumber(bad, "x"); }), HasSubstr("--x: must be a number"));
  }
  EXPECT_EQ(ParseRange("16:", "x").min, 16);
  EXPECT_EQ(ParseRange("16:", "x").max, std::nullopt);
  EXPECT_EQ(ParseRange("3", "x").max, 3);
  EXPECT_THAT(FailureOf([] { ParseRange("2:1", "x"); }), HasSubstr("smaller end"));
  EXPECT_THAT(Parse({"results", "a", "--run", "7,1-3", "--run", "2"}).Indices("run"),
              ElementsAre(1, 2, 3, 7));
}

TEST(Help, CompletesCommandsFlagsAndChoices) {
  const Program program = WolffProgram();
  EXPECT_THAT(Completions(program, {"res"}), ElementsAre("resume", "results"));
  EXPECT_THAT(Completions(program, {"admin", "user", "r"}), ElementsAre("revoke"));
  EXPECT_THAT(Completions(program, {"run", "--ker"}), ElementsAre("--kernel"));
  EXPECT_THAT(Completions(program, {"run", "--model", "p"}), ElementsAre("potts"));
  EXPECT_THAT(Completions(program, {"run", "--edges", ""}), ElementsAre());
}

TEST(Help, NoTwoFlagsOfACommandShareAName) {
  const Program program = WolffProgram();
  for (const Command* command : program.Commands()) {
    const std::vector<Flag> flags = program.FlagsOf(*command);
    for (const Flag& flag : flags) {
      EXPECT_EQ(FindFlag(flags, "--" + flag.name), &flag) << command->name;
      if (flag.letter == 0) continue;
      EXPECT_EQ(FindFlag(flags, {'-', flag.letter}), &flag) << command->name;
    }
  }
}

}  // namespace
}  // namespace wolff::cli
