#pragma once

#include <memory>
#include <utility>

#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_MeshGeometry.hpp"

namespace Stroma::detail {

/// Where a storage may make a front, the equation is posed at two nodes fewer along each axis. With
/// the conditions on the faces, an element then has about as many equations as unknowns, and leaves
/// next to no residual. At all nodes, least squares would trade latent heat for the residual of the
/// highest modes: the front would stick, and Newton's method cycle. A flow needs that residual,
/// and a field without faces all of its nodes.
std::vector<bool> thinnedRegions(const Equations& equations);

/// Those of all fields, each where it lives.
long long unknownsOf(const Equations& equations, const Mesh& mesh);

/// Where the unknowns of each element and field are, in a plain array of this rank's: one field
/// after another, with zeros where it is absent. It lasts as long as its mesh, and so all forms on
/// that mesh share its geometry.
class Space {
 public:
  Space(std::shared_ptr<const Layout> layout, const Equations& equations)
      : layout_(std::move(layout)),
        fields_(equations.size()),
        geometry_(*layout_, fields_ > 1 || equations.hasLaws() || equations.isInTime(),
                  thinnedRegions(equations)) {}

  const Layout& layout() const { return *layout_; }
  const std::shared_ptr<const Layout>& sharedLayout() const { return layout_; }
  const MeshGeometry& geometry() const { return geometry_; }

  /// The length of an array, and where a field starts in it.
  std::size_t size() const { return offsetOf(fields_); }
  std::size_t offsetOf(int field) const { return field * layout_->localSize(); }

  /// The coefficients of a field on an element.
  View in(double* x, const Element& element, int field) const {
    return element.in(x + offsetOf(field));
  }
  ConstView in(const double* x, const Element& element, int field) const {
    return element.in(x + offsetOf(field));
  }

 private:
  std::shared_ptr<const Layout> layout_;
  int fields_;
  MeshGeometry geometry_;
};

}  // namespace Stroma::detail
