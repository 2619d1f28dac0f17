#include "detail/Stroma_Smoothness.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {
namespace {

/// Modes that fall more slowly than this are flat.
constexpr double flatDecay = 0.8;
/// Below this degree the middle band holds the mean, which tells nothing of the decay.
constexpr int fewestForDecay = 3;
/// It is then taken as this.
constexpr double usualDecay = 0.3;

/// The middle band lies this many modes below the tail; an even number, for functions with a
/// parity.
int bandDistance(int degree) { return 2 * std::max(1, degree / 6); }

}  // namespace

double Smoothness::decay(int coarserDegree) const {
  return middle > 0 ? std::pow(tail / middle, 1.0 / bandDistance(coarserDegree)) : 0;
}

bool Smoothness::isFlat(int coarserDegree) const { return decay(coarserDegree) > flatDecay; }

Smoothness Smoothness::extrapolated(int coarserDegree, int finerDegree) const {
  const double rate =
      std::min(decay(coarserDegree), coarserDegree < fewestForDecay ? usualDecay : 1);
  Smoothness finer = times(std::pow(std::min(rate, flatDecay), finerDegree - coarserDegree));
  finer.middle = rate > 0 ? finer.tail / std::pow(rate, bandDistance(finerDegree)) : 0;
  return finer;
}

void Smoothness::include(const Smoothness& other) {
  *this = {std::max(tail, other.tail), std::max(middle, other.middle), std::max(lower, other.lower),
           std::max(upper, other.upper)};
}

Smoothness smoothnessOf(const ConstView& u, const Eigen::ArrayXd& weights, Axis axis,
                        int coarserDegree) {
  const Matrix& x = atChebyshevPoints(u.rows)[0];
  const Matrix& y = atChebyshevPoints(u.cols)[0];
  const bool isX = axis == Axis::X;
  // The series along the axis, at each point of the other.
  const Matrix lines =
      isX ? product(u, view(y)) : Matrix(product(view(x).transposed(), u).transpose());
  const Matrix& table = isX ? x : y;
  const auto band = [&](int first, int count) {
    const ConstView modes(&table(first, 0), count, static_cast<int>(table.cols()));
    const ConstView part(&lines(first, 0), count, static_cast<int>(lines.cols()));
    return WeightedNorm::of(
        weights, isX ? product(modes.transposed(), part) : product(part.transposed(), modes));
  };
  const auto modes = static_cast<int>(lines.rows());
  const int extra = modes - coarserDegree - 1;
  const int middle = coarserDegree + 1 - bandDistance(coarserDegree);
  Smoothness smoothness{band(coarserDegree + 1, extra), band(middle, extra)};
  // Unweighted, so that a jump of the data shows at its end, but counted as much as the tail is.
  const Matrix high =
      innerProducts(table.bottomRows(modes - middle), lines.bottomRows(modes - middle));
  if (const double peak = WeightedNorm::of({}, high); peak > 0) {
    smoothness.lower = smoothness.tail * high.topRows(1).cwiseAbs().maxCoeff() / peak;
    smoothness.upper = smoothness.tail * high.bottomRows(1).cwiseAbs().maxCoeff() / peak;
  }
  return smoothness;
}

}  // namespace Stroma::detail
