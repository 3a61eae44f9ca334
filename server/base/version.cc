#include "server/base/version.h"

namespace wolff::server {

std::string ProgramVersion() { return WOLFF_VERSION; }

}  // namespace wolff::server
