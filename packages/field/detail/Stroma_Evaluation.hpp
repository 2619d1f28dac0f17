#pragma once

#include <array>
#include <vector>

#include "Stroma_Field.hpp"
#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Tables.hpp"

namespace Stroma::detail {

/// u, ux, uy, uxx, uxy and uyy of a polynomial on a grid, up to the given order. The map is on the
/// points of the tables.
std::array<Matrix, 6> derivativesOf(const ConstView& u, const CellMap& map, const ModeTables& xi,
                                    const ModeTables& eta, int order);

/// At the apex of a fan a polynomial has no gradient. The one at this ξ stands for it.
inline constexpr double besideApex = -0.8;

/// u, ∇u and ∂u/∂n at points of an element's side.
struct SideValues {
  SideValues(const Patchwork& patchwork, const Cell& cell, const ConstView& u, Side side,
             const std::vector<double>& along);

  CellMap map;
  std::vector<double> values;
  PerAxis<std::vector<double>> slopes;
  std::vector<double> normalDerivatives;
};

/// The largest |u|, to a few per cent. Collective.
double largestValue(const Field& field);

/// For each part of the regions. Collective.
struct RegionIntegrals {
  explicit RegionIntegrals(const Field& field);

  std::vector<double> areas;
  std::vector<double> volumes;    ///< the same without an axis
  std::vector<double> integrals;  ///< of u
};

}  // namespace Stroma::detail
