#pragma once

#include <cmath>

#include "detail/Stroma_Arc.hpp"

namespace Stroma::detail {

/// A symmetric tensor of the plane, such as a diffusion.
struct SymmetricTensor {
  Planar operator*(Planar v) const {
    return {xx * v.real() + xy * v.imag(), xy * v.real() + yy * v.imag()};
  }
  /// In a direction, of any length.
  double along(Planar v) const { return dot(v, *this * v) / dot(v, v); }
  double determinant() const { return xx * yy - xy * xy; }
  bool isDefinite() const { return xx > 0 && determinant() > 0 && std::isfinite(determinant()); }
  /// The geometric mean of its eigenvalues.
  double mean() const { return std::sqrt(determinant()); }
  /// A vector in the plane of equal areas in which the tensor is its mean times the identity.
  Planar isotropic(Planar v) const {
    return Planar(mean() * v.real(), xx * v.imag() - xy * v.real()) / std::sqrt(xx * mean());
  }

  double xx = 0;
  double xy = 0;
  double yy = 0;
};

}  // namespace Stroma::detail
