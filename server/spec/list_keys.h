#pragma once

#include "wolff/v1/input.pb.h"

namespace wolff::server {

// The whole of the ListKeys call.
v1::ListKeysResponse ListKeys();

}  // namespace wolff::server
