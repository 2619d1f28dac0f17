#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "detail/Stroma_ChainRule.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Tables.hpp"

/// What the terms need to know of the shape of a mesh. None of it depends on an equation.

namespace Stroma::detail {

/// An element at the nodes where its equation is posed.
struct ElementGeometry {
  /// Throws an InputError if its patch folds over.
  ElementGeometry(const Layout& layout, const Element& element, bool isThinned);

  PerAxis<const NodalRule*> nodes;
  ChainRule chain;
  PerAxis<double> halfWidth;  ///< the mean; in a fan, that of halfWidthsOf
  Row weights;                ///< of an integral over the body
  Row girths;
  double planeArea = 0;
  std::vector<double> shrinking;  ///< see shrinkingAt; for each row of nodes
};

/// A face at its Gauss nodes, as one element sees it.
class FaceGeometry {
 public:
  FaceGeometry(const Layout& layout, const Element& element, const Link& link);

  /// The nodes, moved inwards by round-off; see justInside.
  const Sites& inside() const;

  std::vector<double> along;  ///< their reference coordinates on the element's side
  CellMap map;
  /// Two rows: ∂u/∂n for a unit of the outward derivative by the reference coordinate across the
  /// side, and for one of that along it.
  Matrix normalSlopes;
  /// What fluxes are multiplied by: on a ray of a fan, the distance from the apex over its largest.
  Row shares;
  Row areas;    ///< the weights of an integral over the face, with the girth about an axis
  Row measure;  ///< takes the coefficients of a flux, with its shares, to its integral
  Row ofApex;   ///< what that lacks if the flux grows like 1/r towards the apex of a fan

  /// Means; see Approach.
  double halfLength = 0;
  double normLength = 0;
  double halfWidthAcross = 0;
  double girth = 1;

 private:
  const Layout& layout_;
  const Element& element_;
  Side side_;
  mutable std::optional<Sites> inside_;
};

/// Those of this rank's elements and faces, each made when it is first asked for.
class MeshGeometry {
 public:
  /// Unless it `keeps` them, they last only while they are held.
  /// `isThinned` tells for each region whether its elements get thinned rules.
  MeshGeometry(const Layout& layout, bool keeps, std::vector<bool> isThinned);

  bool isThinned(const Element& element) const;

  std::shared_ptr<const ElementGeometry> of(const Element& element) const;
  std::shared_ptr<const FaceGeometry> of(const Element& element, const Link& link) const;

 private:
  const Layout& layout_;
  std::vector<bool> isThinned_;
  mutable std::vector<std::shared_ptr<const ElementGeometry>> elements_;
  mutable std::vector<std::shared_ptr<const FaceGeometry>> faces_;
};

/// The reference coordinates, on an element's side, of points of one of its faces.
std::vector<double> onSide(const Link& link, const std::vector<double>& points);

/// Points along a side, moved inwards by round-off: a coefficient may jump on the side itself.
Sites justInside(const Patchwork& patchwork, const Cell& cell, Side side,
                 const std::vector<double>& along);

}  // namespace Stroma::detail
