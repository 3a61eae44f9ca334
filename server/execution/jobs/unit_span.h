#pragma once

#include "storage/units.h"

namespace wolff::server {

// Units of one run whose first chains are evenly spaced. As spans, a queued job takes memory for
// each of its runs, and not for each chain.
struct UnitSpan {
  storage::UnitKey first;
  int count = 1;
  int spacing = 1;

  // Takes in a later unit of its job, if that continues it.
  bool Extend(storage::UnitKey key) {
    if (key.run != first.run) return false;
    if (count == 1) spacing = key.chain - first.chain;
    if (key.chain != first.chain + count * spacing) return false;
    ++count;
    return true;
  }

  storage::UnitKey TakeFirst() {
    const storage::UnitKey taken = first;
    first.chain += spacing;
    --count;
    return taken;
  }
};

}  // namespace wolff::server
