#pragma once

#include <functional>
#include <string>
#include <vector>

#include "Stroma_MeshOptions.hpp"
#include "Stroma_Result.hpp"
#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_Estimate.hpp"
#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// The values of a known field on an element, at the points of two tables.
using Sampler = std::function<std::vector<double>(int field, const Element& element,
                                                  const ModeTables& xi, const ModeTables& eta)>;

/// The polynomials through those at the Gauss nodes, of so many fields. Collective.
std::vector<double> interpolated(const Sampler& sampler, int fields, const Layout& layout);

/// Any fields, with the fluxes and the residuals that these equations give them.
Result resultOf(Equations equations, const std::shared_ptr<const Layout>& layout,
                const std::vector<double>& x, const Step& step = {});

/// Known fields as polynomials, on a mesh that is refined until they meet a tolerance. All is
/// collective.
struct Interpolant {
  /// It gives up once refinement no longer helps, or the mesh would be too large.
  Interpolant(const std::function<Sampler(const Layout&)>& samplerOn, const Analysis& analysis,
              Mesh first, const Comm& comm, const MeshOptions& options);

  /// With its errors, and the fluxes and the residuals of these equations.
  Result asResult(Equations equations, const Step& step = {}) const;

  Mesh mesh;
  std::shared_ptr<const Layout> layout;  ///< with two degrees more, if the mesh is Automatic
  std::vector<double> x;
  std::vector<Estimate> errors;
  std::string roughest;  ///< where they miss the tolerance, if they do
};

}  // namespace Stroma::detail
