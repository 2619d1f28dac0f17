#include "detail/Stroma_Sobolev.hpp"

#include <cmath>

#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Quadrature.hpp"

namespace Stroma::detail {
namespace {

/// The divided difference of a polynomial is a polynomial, and two Gauss rules of successive orders
/// share no node, so their product rule gives |·|²½ exactly.
Matrix halfSeminorm(int modes) {
  const Quadrature first(modes, modes);
  const Quadrature second(modes + 1, modes);
  const Matrix atFirst = first.evaluation.transpose();
  const Matrix atSecond = second.evaluation.transpose();
  Matrix differences(first.size() * second.size(), modes);
  for (int i = 0; i < first.size(); ++i) {
    for (int j = 0; j < second.size(); ++j) {
      const double factor =
          std::sqrt(first.weights[i] * second.weights[j]) / (first.nodes[i] - second.nodes[j]);
      differences.row(i * second.size() + j) = factor * (atFirst.row(i) - atSecond.row(j));
    }
  }
  Matrix gram = innerProducts(differences, differences);
  // Even and odd modes are orthogonal; exact zeros keep the assembled matrix sparse.
  for (int i = 0; i < modes; ++i) {
    for (int j = 1 - i % 2; j < modes; j += 2) gram(i, j) = 0;
  }
  return gram;
}

}  // namespace

SobolevGrams::SobolevGrams(int mostModes) : half_(halfSeminorm(mostModes)) {
  const Matrix d = firstDerivative(mostModes);
  slope_ = innerProducts(d, d);
  slopeHalf_ = transformed(d, view(half_), d);
}

Matrix SobolevGrams::operator()(const SobolevNorm& norm, int modes) const {
  Matrix gram = norm.half * half_.topLeftCorner(modes, modes) +
                norm.slope * slope_.topLeftCorner(modes, modes) +
                norm.slopeHalf * slopeHalf_.topLeftCorner(modes, modes);
  gram.diagonal().array() += norm.l2;
  return gram;
}

}  // namespace Stroma::detail
