#pragma once

#include <array>
#include <deque>
#include <utility>
#include <vector>

#include "detail/Stroma_Inverse.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// Orthonormal eigenvectors of a symmetric matrix on one interval.
struct Eigenbasis {
  explicit Eigenbasis(const Matrix& symmetric);

  /// The polynomials that vanish at all Gauss nodes but one.
  static Eigenbasis nodal(int modes);

  /// The same for the interval seen from its other end.
  Eigenbasis mirrored() const;

  Matrix columns;
  Matrix rows;
  Row values;

  /// The matrix is nearly diagonal already, as across an element much wider than a layer.
  bool isIdentity = false;
  bool isNodal = false;

 private:
  Eigenbasis() = default;
};

/// Inverts a nearly separable form on each element: z = (Vx ⊗ Vy) D⁻¹ (Vx ⊗ Vy)ᵀ r.
/// At most four products of order W + 1, no allocation, no communication. `z` may be `r`.
class FastDiagonalization : public Inverse {
 public:
  struct Shape {
    PerAxis<const Eigenbasis*> bases;
    Matrix inverseDiagonal;
  };

  explicit FastDiagonalization(const Layout& layout);

  /// Store what elements share, for as long as this object lives.
  const Eigenbasis* addBasis(Eigenbasis basis) { return &bases_.emplace_back(std::move(basis)); }
  const Shape* addShape(const PerAxis<const Eigenbasis*>& bases, const Matrix& diagonal);

  void assign(const Element& element, const Shape* shape) { shapeOf_[element.number] = shape; }

  void apply(const double* r, double* z) const override;

 private:
  const Layout& layout_;
  std::deque<Eigenbasis> bases_;
  std::deque<Shape> shapes_;
  std::vector<const Shape*> shapeOf_;
  mutable std::array<Matrix, 2> work_;
};

}  // namespace Stroma::detail
