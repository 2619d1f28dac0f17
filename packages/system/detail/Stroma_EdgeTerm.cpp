#include "detail/Stroma_EdgeTerm.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>

#include "detail/Stroma_Cholesky.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Streams.hpp"
#include "detail/Stroma_Tables.hpp"

namespace Stroma::detail {
namespace {

/// result = Mv + β·result, for a symmetric M.
void applySymmetric(const Matrix& m, const double* v, double beta, double* result) {
  const auto n = static_cast<int>(m.rows());
  multiply(1, {v, 1, n}, view(m), beta, {result, 1, n});
}

/// Four rows of values at the nodes of a face, which the error estimate enriches.
using AtNodes = std::array<double, 4 * (limits::largestDegree + 8)>;

}  // namespace

void TraceMap::take(const double* side, double* face) const {
  const int m = rule->size();
  AtNodes nodes;  // u and its slope, then the derivative across and its slope
  multiply({side, 2, static_cast<int>(tables->matrix.rows())}, view(tables->matrix),
           {nodes.data(), 2, 2 * m});
  for (int i = 0; i < m; ++i)
    nodes[m + i] = factors(0, i) * nodes[2 * m + i] + factors(1, i) * nodes[m + i];
  multiply({nodes.data(), 2, m}, view(rule->projection), {face, 2, m});
}

void TraceMap::addLifted(const double* face, double* side) const {
  const int m = rule->size();
  const auto n = static_cast<int>(tables->matrix.rows());
  AtNodes nodes;
  multiply({face, 2, m}, view(rule->evaluation), {nodes.data(), 2, m});
  AtNodes weighted;  // as `take` has them before it applies the factors
  for (int i = 0; i < m; ++i) {
    const double flux = rule->weights[i] * nodes[m + i];
    weighted[i] = rule->weights[i] * nodes[i];
    weighted[m + i] = factors(1, i) * flux;
    weighted[2 * m + i] = factors(0, i) * flux;
    weighted[3 * m + i] = 0;
  }
  multiply(1, {weighted.data(), 2, 2 * m}, view(tables->transposed), 1, {side, 2, n});
}

Resistance::Resistance(const Row& resistances, const Matrix& valueGram, const Matrix& fluxGram) {
  const auto modes = static_cast<int>(resistances.size());
  const Quadrature& rule = gaussRule(modes, modes);
  const auto times = [&](const Eigen::ArrayXd& nodes) {
    return product(rule.evaluation * nodes.matrix().asDiagonal(), rule.projection);
  };
  // Of a value, over the flux that weighs as much.
  const double length = std::sqrt(fluxGram(0, 0) / valueGram(0, 0));
  const Eigen::ArrayXd ratios = resistances.transpose() / length;
  ofJump = times((1 + ratios).inverse());
  ofFlux = times(length * ratios / (1 + ratios));
  const Matrix ofValues = product(ofJump, valueGram.llt().solve(ofJump));
  const Matrix spread = fluxGram.llt().solve(ofFlux);
  const Matrix identity = Matrix::Identity(modes, modes);
  const Matrix inverse = Matrix(ofValues + product(ofFlux, spread)).llt().solve(identity);
  gram = (inverse + inverse.transpose()) / 2;
  blame = product(spread, gram);
  kept = ratios.minCoeff() > 1 ? product(times((1 + ratios) / (length * ratios)),
                                         product(ofValues, product(gram, ofFlux)))
                               : Matrix(identity - product(blame, ofFlux));
}

void EdgeTerm::mismatch(const double* own, const double* across, double* result) const {
  double* const flux = result + modes;
  const bool hasValue = kind == Kind::Inner || kind == Kind::Dirichlet;
  const bool hasFlux = kind == Kind::Inner || kind == Kind::Flux;
  for (int i = 0; i < modes; ++i) {
    result[i] = hasValue ? own[i] - across[i] : 0;
    flux[i] = !hasFlux  ? 0
              : hasData ? own[modes + i] - across[i]
                        : own[modes + i] + across[modes + i];
  }
  if (robinProduct != nullptr) applySymmetric(*robinProduct, own, 1, flux);
  if (resistance == nullptr) return;
  AtNodes parts;  // the jump, and the mean influx
  for (int i = 0; i < modes; ++i) {
    parts[i] = result[i];
    parts[modes + i] = trust * own[modes + i] - (1 - trust) * across[modes + i];
  }
  applySymmetric(resistance->ofJump, parts.data(), 0, result);
  applySymmetric(resistance->ofFlux, &parts[modes], 1, result);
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
  if (robinProduct != nullptr) applySymmetric(*robinProduct, weighted + modes, 0, weighted);
  if (resistance == nullptr) return;
  AtNodes value;
  std::copy_n(weighted, modes, value.data());
  applySymmetric(resistance->ofJump, value.data(), 0, weighted);
  multiply(trust, {value.data(), 1, modes}, view(resistance->ofFlux), 1,
           {weighted + modes, 1, modes});
}

void EdgeTerm::addLifted(const double* face, double* side) const {
  if (isIdle) return;
  traceMap != nullptr ? traceMap->addLifted(face, side) : addEntries(face, side, 2 * modes);
}

Row EdgeTerm::integralWith(const Row& factor) const {
  const Quadrature& rule = gaussRule(modes, modes);
  Row weights(modes);
  for (int i = 0; i < modes; ++i) weights[i] = factor[i] * integral(&rule.projection(i, 0));
  return weights.lazyProduct(rule.evaluation.transpose());
}

Row EdgeTerm::conductance() const {
  if (!conducts && nodalDiffusion != nullptr) return integralWith(*nodalDiffusion);
  return diffusion * (measure != nullptr
                          ? Row(*measure)
                          : Row(constantModeIntegral * halfLength * Row::Unit(modes, 0)));
}

double EdgeTerm::integral(const double* v) const {
  return measure != nullptr ? dot(measure->data(), v, modes)
                            : constantModeIntegral * halfLength * v[0];
}

Matrix EdgeTerm::traces(int sideModes) const {
  const int n = sideModes;
  if (isIdle) return Matrix::Zero(2 * n, 2 * modes);
  Matrix rows = Matrix::Identity(2 * n, 2 * modes);
  if (traceMap != nullptr) {
    const auto values = traceMap->tables->matrix.leftCols(modes);
    Matrix atNodes(3 * n, modes);
    atNodes << values,
        traceMap->tables->matrix.rightCols(modes) * traceMap->factors.row(1).asDiagonal(),
        values * traceMap->factors.row(0).asDiagonal();
    multiply({atNodes.data(), n, modes}, view(traceMap->rule->projection),
             {rows.data(), n, modes, 2L * modes});
    multiply({&atNodes(n, 0), 2 * n, modes}, view(traceMap->rule->projection),
             {&rows(0, modes), 2 * n, modes, 2L * modes});
    rows.bottomLeftCorner(n, modes).setZero();
  }
  return rows;
}

void EdgeTerm::makeMismatches(const View& rows) const {
  const View values{rows.data, rows.rows, modes, rows.rowStride};
  const View fluxes{rows.data + modes, rows.rows, modes, rows.rowStride};
  if (robinProduct != nullptr) multiply(1, values, view(*robinProduct), 1, fluxes);
  if (resistance != nullptr) {
    matrixAt(values) = product(values, view(resistance->ofJump));
    multiply(trust, fluxes, view(resistance->ofFlux), 1, values);
  }
  if (isWalled()) matrixAt(kind == Kind::Flux ? values : fluxes).setZero();
}

Matrix EdgeTerm::root() const {
  Matrix both = Matrix::Zero(2L * modes, 2L * modes);
  for (const int half : {0, 1}) {
    Matrix gram = *(half == 0 ? valueGram : fluxGram);
    if (!eliminate(writable(gram), modes)) gram.setConstant(std::nan(""));
    both.block(1L * half * modes, 1L * half * modes, modes, modes) =
        gram.triangularView<Eigen::Upper>();
  }
  return both;
}

Matrix EdgeTerm::weighed(const Matrix& rows) const {
  const auto count = static_cast<int>(rows.rows());
  Matrix result = Matrix::Zero(count, 2 * modes);
  if (valueGram != nullptr)
    multiply({rows.data(), count, modes, 2L * modes}, view(*valueGram),
             {result.data(), count, modes, 2L * modes});
  if (fluxGram != nullptr)
    multiply({&rows(0, modes), count, modes, 2L * modes}, view(*fluxGram),
             {&result(0, modes), count, modes, 2L * modes});
  return result;
}

}  // namespace Stroma::detail
