#pragma once

#include <memory>

#include "engine/update/clusters/cells/cell_flood.h"
#include "engine/update/clusters/tiles/mirror_bonds.h"

namespace wolff::internal {

// As MirrorBonds, on a CellGrid.
class CellMirrorBonds : public Mirrors, public CellBonds {
 public:
  using Setup = SetupOn<CellGrid>;
  using Flood = CellFlood;
  static std::unique_ptr<CellMirrorBonds> Create(const Setup& setup);

  virtual double Reflect(const CellFlood& flood) = 0;

 protected:
  using Mirrors::Mirrors;
};

}  // namespace wolff::internal
