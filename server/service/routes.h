#pragma once

#include <memory>

#include "server/service/backend.h"
#include "server/transport/api/dispatcher.h"

namespace wolff::server {

// A dispatcher with a handler for every call of the API. The arguments must outlive it.
std::unique_ptr<Dispatcher> MakeDispatcher(const Backend& backend, Metrics& metrics);

}  // namespace wolff::server
