#pragma once

// What `list` and `query` share.

#include <cstdint>
#include <string>
#include <vector>

#include "client/cli/arguments/command.h"
#include "client/cli/commands/session.h"

namespace wolff::cli {

// Adds the filters by model, tag and owner, and the limit on rows.
std::vector<Flag> WithListingFlags(std::vector<Flag> flags);

std::string OwnerFilter(Session& session);

// Output for a program is whole unless a limit is given.
int64_t RowLimit(const Session& session, int64_t limit_for_people);

// Says so if the list is empty, or was cut short.
void NoteListEnd(const Session& session, const std::string& noun, int rows,
                 const std::string& next_page_token);

}  // namespace wolff::cli
