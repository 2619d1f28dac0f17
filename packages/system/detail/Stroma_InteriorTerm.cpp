#include "detail/Stroma_InteriorTerm.hpp"

#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Streams.hpp"

namespace Stroma::detail {
namespace {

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

/// In derivativeOrders, the derivatives of order k in η start here, and there are 3 − k of them.
constexpr std::array<int, 3> firstOfOrder{0, 3, 5};

}  // namespace

Matrix lineOperator(int modes, double halfWidth, double diffusion, double shift) {
  Matrix line = -diffusion / (halfWidth * halfWidth) * secondDerivative(modes);
  line.diagonal().setConstant(shift);
  return line;
}

void InteriorTerm::apply(const ConstView& u, const View& r, double* scratch) const {
  if (isSeparable()) {
    multiplyByParity(1, lines[Axis::X]->matrix, u, 0, r);
    multiply(1, u, view(lines[Axis::Y]->transposed), 1, r);
    if (!reaction.empty()) addReaction(1, u, r, scratch);
    return;
  }
  sumOfSixProducts(factors.data(), differentiate(u, scratch), r.data, factors.cols());
}

void InteriorTerm::addApplied(const Matrix& others, const ConstView& u, double* r,
                              double* scratch) const {
  sumOfSixProducts(others.data(), differentiate(u, scratch), scratch, others.cols());
  addEntries(scratch, r, u.rows * u.cols);
}

const double* InteriorTerm::differentiate(const ConstView& u, double* scratch) const {
  const int size = u.rows * u.cols;
  double* const derivatives = scratch + 3 * size;
  multiply(view(tables[Axis::X]->stacked), u, {scratch, 3 * u.rows, u.cols});
  for (int order = 0; order < 3; ++order) {
    const int rows = (3 - order) * u.rows;
    multiply({scratch, rows, u.cols}, view((*tables[Axis::Y])[order]),
             {derivatives + firstOfOrder[order] * size, rows, u.cols});
  }
  return derivatives;
}

void InteriorTerm::applyAdjoint(double alpha, const ConstView& r, double beta, const View& out,
                                double* scratch) const {
  if (isSeparable()) {
    multiplyByParity(alpha * weight, lines[Axis::X]->transposed, r, beta, out);
    multiply(alpha * weight, r, view(lines[Axis::Y]->matrix), 1, out);
    if (!reaction.empty()) addReaction(alpha * weight, r, out, scratch);
    return;
  }
  applyAdjoint(factors, alpha * weight, r, beta, out, scratch);
}

void InteriorTerm::applyAdjoint(const Matrix& others, double alpha, const ConstView& r, double beta,
                                const View& out, double* scratch) const {
  const int size = r.rows * r.cols;
  double* const derivatives = scratch + 3 * size;
  for (int k = 0; k < 6; ++k) multiplyEntries(&others(k, 0), r.data, derivatives + k * size, size);
  for (int order = 0; order < 3; ++order) {
    const int rows = (3 - order) * r.rows;
    multiply(1, {derivatives + firstOfOrder[order] * size, rows, r.cols},
             view(tables[Axis::Y]->transposed[order]), order == 0 ? 0 : 1, {scratch, rows, r.cols});
  }
  multiply(alpha, view(tables[Axis::X]->stacked).transposed(), {scratch, 3 * r.rows, r.cols}, beta,
           out);
}

void InteriorTerm::weighData(const View& f, double* scratch) const {
  if (isSeparable()) return;
  if (!isCollocated)
    transform(view((*tables[Axis::X])[0]), f, view((*tables[Axis::Y])[0]), scratch, f);
  multiplyEntries(&factors(6, 0), f.data, f.data, factors.cols());
}

void InteriorTerm::addStorage(double alpha, const ConstView& u, double* r, double* scratch) const {
  const int size = u.rows * u.cols;
  if (isSeparable()) return combine(1, r, alpha * capacity[0], u.data, r, size);
  transform(view((*tables[Axis::X])[0]), u, view((*tables[Axis::Y])[0]), scratch + size,
            {scratch, u.rows, u.cols});
  if (!laws || !laws->material->storage) entries(scratch, size) *= entries(capacity);
  entries(r, size) += alpha * entries(&factors(6, 0), size) * entries(scratch, size);
}

double InteriorTerm::integral(const double* mismatch) const {
  return isSeparable() ? scales.area / 2 * mismatch[0]
                       : dot(&factors(7, 0), mismatch, factors.cols());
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

}  // namespace Stroma::detail
