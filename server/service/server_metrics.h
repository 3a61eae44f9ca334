#pragma once

#include "server/base/metrics.h"
#include "server/service/backend.h"
#include "server/transport/api/dispatcher.h"
#include "storage/data_directory.h"

namespace wolff::server {

// Adds the gauges and counters of the queue, the disk and the process.
void AddServerMetrics(const Backend& backend, const storage::DataDirectory& directory,
                      const Dispatcher& dispatcher, Metrics& metrics);

}  // namespace wolff::server
