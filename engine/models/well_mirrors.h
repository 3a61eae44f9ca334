#pragma once

#include <vector>

#include "engine/models/vector_field.h"

namespace wolff::internal {

// The unit normals of the mirrors that exchange two equally high maxima of B, whatever their
// directions. Where the field has a symmetry, some of them are likely to be in it.
std::vector<std::vector<double>> MirrorsBetweenWells(const VectorField& field);

}  // namespace wolff::internal
