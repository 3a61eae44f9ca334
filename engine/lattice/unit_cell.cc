#include "engine/lattice/unit_cell.h"

#include <cmath>

namespace wolff {
namespace {

using Vector3 = std::array<double, 3>;

double Dot3(const Vector3& u, const Vector3& v) { return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]; }
double Length3(const Vector3& v) { return std::hypot(std::hypot(v[0], v[1]), v[2]); }

}  // namespace

double UnitCell::LengthAlong(const Bond& bond, int axis) const {
  const auto along = [&](int k) { return bond.step[k] + Place(bond.to, k) - Place(bond.from, k); };
  if (axis >= 3) return along(axis);
  const double side = Length3(vectors[axis]);
  double length = along(axis) * side;
  for (int k = 0; k < 3; ++k) {
    if (k != axis) length += along(k) * Dot3(vectors[k], vectors[axis]) / side;
  }
  return length;
}

double UnitCell::LayerSpacing(int axis) const {
  if (axis >= 3) return 1;
  const Vector3& u = vectors[(axis + 1) % 3];
  const Vector3& v = vectors[(axis + 2) % 3];
  const Vector3 normal = {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2],
                          u[0] * v[1] - u[1] * v[0]};
  return std::abs(Dot3(vectors[axis], normal)) / Length3(normal);
}

}  // namespace wolff
