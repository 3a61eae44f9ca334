#include "engine/run/plan.h"
