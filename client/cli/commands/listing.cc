#include "client/cli/commands/listing.h"

#include "client/cli/base/terminal.h"
#include "client/cli/base/text.h"

namespace wolff::cli {

std::vector<Flag> WithListingFlags(std::vector<Flag> flags) {
  flags.insert(flags.end(), {{"model", "NAME", "Of this model"},
                             {"tag", "TAG", "With this tag", 0, false, {"tags"}},
                             {"owner", "USER", "Of this user"},
                             {"mine", "", "Your own"},
                             {"limit", "N", "At most this many rows"},
                             {"all", "", "Every row, as in a pipe", 'a'}});
  return flags;
}

std::string OwnerFilter(Session& session) {
  return session.arguments().OneOf({"owner", "mine"}) == "mine"
             ? session.ServerInfo().caller().name()
             : session.arguments().Text("owner");
}

int64_t RowLimit(const Session& session, int64_t limit_for_people) {
  const Arguments& arguments = session.arguments();
  const bool whole = arguments.OneOf({"limit", "all"}) == "all" || session.wants_json() ||
                     !IsTerminal(Stream::kOutput);
  return arguments.Integer("limit", 1, kAllRows).value_or(whole ? kAllRows : limit_for_people);
}

void NoteListEnd(const Session& session, const std::string& noun, int rows,
                 const std::string& next_page_token) {
  if (session.wants_json()) return;
  if (rows == 0) Note("No " + noun + "s found.");
  if (!next_page_token.empty())
    Note("Showing " + Plural(rows, noun) + ", and there are more; --all shows every one.");
}

}  // namespace wolff::cli
