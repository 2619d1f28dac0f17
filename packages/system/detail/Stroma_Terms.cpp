#include "detail/Stroma_Terms.hpp"

#include <algorithm>

#include "detail/Stroma_Legendre.hpp"

namespace Stroma::detail {
namespace {

/// result = Mv + β·result, for a symmetric M.
void applySymmetric(const Matrix& m, const double* v, double beta, double* result) {
  const auto n = static_cast<int>(m.rows());
  multiply(1, {v, 1, n}, view(m), beta, {result, 1, n});
}

}  // namespace

Matrix lineOperator(const Interval& interval, double epsilon, double shift) {
  const double ratio = epsilon / interval.halfWidth();
  Matrix line = -ratio * ratio * secondDerivative(interval.modes());
  line.diagonal().setConstant(shift);
  return line;
}

void InteriorTerm::apply(const ConstView& u, const View& r, double* scratch) const {
  multiply(view(lines[Axis::X]->matrix), u, r);
  multiply(1, u, view(lines[Axis::Y]->transposed), 1, r);
  if (!reaction.empty()) addReaction(1, u, r, scratch);
}

void InteriorTerm::applyAdjoint(double alpha, const ConstView& r, double beta, const View& out,
                                double* scratch) const {
  multiply(alpha * jacobian, view(lines[Axis::X]->transposed), r, beta, out);
  multiply(alpha * jacobian, r, view(lines[Axis::Y]->matrix), 1, out);
  if (!reaction.empty()) addReaction(alpha * jacobian, r, out, scratch);
}

void InteriorTerm::addReaction(double alpha, const ConstView& u, const View& out,
                               double* scratch) const {
  const Quadrature& x = *rules[Axis::X];
  const Quadrature& y = *rules[Axis::Y];
  const View atNodes{scratch, x.size(), y.size()};
  double* const rest = scratch + reaction.size();
  transform(view(x.evaluation), u, view(y.evaluation), rest, atNodes);
  entries(scratch, entries(reaction).size()) *= entries(reaction);
  transform(view(x.projection), atNodes, view(y.projection), rest, out, alpha, 1);
}

void EdgeTerm::mismatch(const double* own, const double* across, double* result) const {
  const int compared = kind == Kind::Inner ? 2 * modes : modes;
  if (kind != Kind::Flux) {
    for (int i = 0; i < compared; ++i) result[i] = own[i] - across[i];
    std::fill(result + compared, result + 2L * modes, 0.0);
    return;
  }
  std::fill_n(result, modes, 0.0);
  for (int i = 0; i < modes; ++i)
    result[modes + i] = outwardSign(side) * own[modes + i] - across[i];
  if (robinProduct != nullptr) applySymmetric(*robinProduct, own, 1, result + modes);
}

void EdgeTerm::weigh(const double* mismatch, double* result) const {
  for (const Matrix* gram : {valueGram, fluxGram}) {
    if (gram != nullptr) {
      applySymmetric(*gram, mismatch, 0, result);
    } else {
      std::fill_n(result, modes, 0.0);
    }
    mismatch += modes;
    result += modes;
  }
}

void EdgeTerm::pullBack(double* weighted) const {
  if (kind != Kind::Flux) return;
  if (robinProduct != nullptr) applySymmetric(*robinProduct, weighted + modes, 0, weighted);
  entries(weighted + modes, modes) *= outwardSign(side);
}

}  // namespace Stroma::detail
