#pragma once

// The library's whole public interface. docs/library.md introduces it.

// Your own model on any graph.
#include "engine/cluster/model.h"
#include "engine/cluster/system.h"
#include "engine/lattice/graph.h"
#include "engine/lattice/lattice.h"
#include "engine/random/rng.h"

// The built-in models, on the fastest kernel that applies, and their error bars.
#include "engine/base/config.h"
#include "engine/run/ensemble.h"
#include "engine/run/plan.h"
#include "engine/run/simulation.h"
#include "engine/stats/estimate.h"
