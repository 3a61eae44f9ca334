#pragma once

#include "storage/connection.h"
#include "storage/jobs.h"

namespace wolff::storage {

// Adds "AND ..." conditions on the table `jobs`, which also leave out deleted jobs.
void AddJobFilter(const JobFilter& filter, QueryBuilder& query);

}  // namespace wolff::storage
