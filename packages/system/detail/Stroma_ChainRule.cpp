#include "detail/Stroma_ChainRule.hpp"

namespace Stroma::detail {
namespace {

/// Those of Σ gᵃᵇ(∂ₐ∂ᵦu − z_ab·∇u) + drift·∇u, where z is the map and g is symmetric.
Factors factorsOf(const Derivatives& z, double xx, double xy, double yy, Planar drift) {
  drift -= xx * z.second[Axis::X] + 2 * xy * z.mixed + yy * z.second[Axis::Y];
  return {0, dot(drift, z.gradient(Axis::X)), xx, dot(drift, z.gradient(Axis::Y)), 2 * xy, yy};
}

Factors factorsOf(Variable::Kind kind, const Patchwork& patchwork, const CellMap& map, int point) {
  const Derivatives& z = map[point];
  const Planar xi = z.gradient(Axis::X);
  const Planar eta = z.gradient(Axis::Y);
  const Planar x(1, 0);
  const Planar y(0, 1);
  const auto second = [&](Planar a, Planar b) {
    return factorsOf(z, dot(a, xi) * dot(b, xi),
                     (dot(a, xi) * dot(b, eta) + dot(b, xi) * dot(a, eta)) / 2,
                     dot(a, eta) * dot(b, eta), 0);
  };
  switch (kind) {
    case Variable::Kind::SlopeX:
      return factorsOf(z, 0, 0, 0, x);
    case Variable::Kind::SlopeY:
      return factorsOf(z, 0, 0, 0, y);
    case Variable::Kind::SecondXX:
      return second(x, x);
    case Variable::Kind::SecondXY:
      return second(x, y);
    case Variable::Kind::SecondYY:
      return second(y, y);
    case Variable::Kind::Laplacian: {
      const std::optional<Axis> axis = patchwork.symmetryAxis();
      return factorsOf(
          z, dot(xi, xi), dot(xi, eta), dot(eta, eta),
          axis ? (axis == Axis::X ? y : x) / patchwork.radiusAt(map.sites()[point]) : 0);
    }
    default:
      return Factors::Unit(0);
  }
}

}  // namespace

const Matrix& ChainRule::operator[](Variable::Kind kind) const {
  Matrix& factors = factors_[kind];
  if (factors.size() > 0) return factors;
  factors.resize(6, static_cast<Eigen::Index>(map_.size()));
  for (int i = 0; i < factors.cols(); ++i) factors.col(i) = factorsOf(kind, patchwork_, map_, i);
  return factors;
}

}  // namespace Stroma::detail
