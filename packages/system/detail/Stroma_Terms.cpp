#include "detail/Stroma_Terms.hpp"

#include <algorithm>

#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Streams.hpp"

namespace Stroma::detail {
namespace {

/// result = Mv + β·result, for a symmetric M.
void applySymmetric(const Matrix& m, const double* v, double beta, double* result) {
  const auto n = static_cast<int>(m.rows());
  multiply(1, {v, 1, n}, view(m), beta, {result, 1, n});
}

/// out = αMu + β·out, for an M that couples only modes of equal parity: two products of a quarter
/// of the size, once those are large enough to fill the tiles.
void multiplyByParity(double alpha, const Matrix& m, const ConstView& u, double beta,
                      const View& out) {
  if (u.rows < 14) return multiply(alpha, view(m), u, beta, out);
  for (const int parity : {0, 1}) {
    const int half = (u.rows + 1 - parity) / 2;
    multiply(alpha, {&m(parity, parity), half, half, 2 * m.cols(), 2},
             {u.data + parity * u.rowStride, half, u.cols, 2 * u.rowStride}, beta,
             {out.data + parity * out.rowStride, half, out.cols, 2 * out.rowStride});
  }
}

}  // namespace

Matrix lineOperator(const Interval& interval, double epsilon, double shift) {
  const double ratio = epsilon / interval.halfWidth();
  Matrix line = -ratio * ratio * secondDerivative(interval.modes());
  line.diagonal().setConstant(shift);
  return line;
}

void InteriorTerm::apply(const ConstView& u, const View& r, double* scratch) const {
  multiplyByParity(1, lines[Axis::X]->matrix, u, 0, r);
  multiply(1, u, view(lines[Axis::Y]->transposed), 1, r);
  if (!reaction.empty()) addReaction(1, u, r, scratch);
}

void InteriorTerm::applyAdjoint(double alpha, const ConstView& r, double beta, const View& out,
                                double* scratch) const {
  multiplyByParity(alpha * jacobian, lines[Axis::X]->transposed, r, beta, out);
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
  multiplyEntries(reaction.data(), scratch, scratch, reaction.size());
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
