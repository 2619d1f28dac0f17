// The part of JointTerms that finds the directions, and weighs them.

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <Eigen/SVD>
#include <algorithm>
#include <array>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_JointTerms.hpp"

namespace Stroma::detail {
namespace {

/// The scaled terms of an element, one above the other: a, b·∇ξ, b·∇η, and at a face b·n.
enum Part { Reaction, AlongXi, AlongEta, Outflow, Parts };

auto partOf(const Matrix& terms, int part) {
  return terms.middleRows(part * terms.cols(), terms.cols());
}

/// With w = √ν·u/unit for each field, and each equation over √ν·unit, diffusion becomes −Δw.
Matrix scaledTerms(const std::deque<TermTable>& tables, const Element& element, const Link* link) {
  const auto m = static_cast<int>(tables.size());
  Matrix terms = Matrix::Zero(1L * Parts * m, m);
  for (int i = 0; i < m; ++i) {
    const InteriorTerm& term = tables[i][element];
    const Approach* approach = link != nullptr ? &tables[i].approachTo(*link, false) : nullptr;
    if (const Dependence* dependence = term.dependence.get()) {
      const double shrinking = approach != nullptr ? approach->shrinking : 1;
      terms.row(Reaction * m + i) = dependence->reaction;
      terms.row(AlongXi * m + i) = dependence->transport[Axis::X] / shrinking;
      terms.row(AlongEta * m + i) = dependence->transport[Axis::Y] / shrinking;
      if (approach != nullptr)
        terms.row(Outflow * m + i) = approach->normal.real() * dependence->velocity[Axis::X] +
                                     approach->normal.imag() * dependence->velocity[Axis::Y];
    } else if (approach != nullptr) {
      terms(Reaction * m + i, i) = approach->reaction;
      terms(AlongXi * m + i, i) = approach->rate - approach->reaction;
    }
    if (approach != nullptr) terms(Outflow * m + i, i) = approach->outflow;
    for (int row = i; row < terms.rows(); row += m) {
      for (int j = 0; j < m; ++j)
        terms(row, j) *= tables[j].unit() / tables[i].unit() / std::sqrt(term.scales.diffusion) /
                         std::sqrt(tables[j][element].scales.diffusion);
    }
  }
  return terms;
}

/// As columns.
Matrix rightSingularVectors(const Matrix& matrix) {
  if (!matrix.allFinite()) return Matrix::Identity(matrix.cols(), matrix.cols());
  return Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::HouseholderQRPreconditioner>(matrix,
                                                                               Eigen::ComputeFullV)
      .matrixV();
}

/// With equations and fields exchanged in each part.
Matrix transposedParts(Matrix terms) {
  for (int part = 0; part < Parts; ++part)
    terms.middleRows(part * terms.cols(), terms.cols()).transposeInPlace();
  return terms;
}

/// The approach of the field that is one direction of the scaled ones.
Approach alongDirection(Approach approach, const Matrix& terms, const Eigen::VectorXd& direction) {
  const auto sizeOf = [&](int part) { return partOf(terms, part).lazyProduct(direction).norm(); };
  approach.diffusion = 1;
  approach.reaction = sizeOf(Reaction);
  approach.rate = approach.reaction + sizeOf(AlongXi) + sizeOf(AlongEta);
  approach.outflow = sizeOf(Outflow);
  return approach;
}

/// R, and for a wall its inverse, of the norm that all traces on a face have.
///
/// A jump of values is stiff along what the terms depend on. A jump of fluxes is a source, and is
/// harmless only along what they produce: a sum that they conserve must not leak.
std::array<Matrix, 2> rootsOf(const std::deque<TermTable>& tables, const Link& link,
                              const Matrix& own, const Matrix& across, const Equations& equations) {
  const auto m = static_cast<int>(tables.size());
  const std::ptrdiff_t n = link.modes;
  std::array<Matrix, 2> roots{Matrix::Zero(2 * n * m, 2 * n * m)};
  if (link.isWall()) roots[1] = roots[0];
  for (const int half : {0, 1}) {
    const Matrix here = half == 0 ? own : transposedParts(own);
    const Matrix there = half == 0 ? across : transposedParts(across);
    Matrix both(2 * own.rows(), m);  // in the same order on either side
    both << (link.isFirst ? here : there), (link.isFirst ? there : here);
    for (const int part : {1 * Outflow, Parts + Outflow})
      both.middleRows(1L * part * m, m) = innerProducts(partOf(both, part), partOf(both, part));
    const Matrix directions = rightSingularVectors(both);
    for (int d = 0; d < m; ++d) {
      const FaceScales scales(
          link, alongDirection(tables[0].approachTo(link, false), here, directions.col(d)),
          alongDirection(tables[0].approachTo(link, true), there, directions.col(d)), true,
          equations);
      const Matrix root =
          sobolevGrams(link.modes)(half == 0 ? scales.valueNorm() : scales.fluxNorm(), link.modes)
              .llt()
              .matrixU();
      const Matrix inverse =
          link.isWall() ? Matrix(root.triangularView<Eigen::Upper>().solve(Matrix::Identity(n, n)))
                        : Matrix();
      for (int i = 0; i < m; ++i) {
        // As for one field, the poorer conductor sets the scale of values.
        const auto [less, more] = std::minmax(tables[i].approachTo(link, false).diffusion,
                                              tables[i].approachTo(link, true).diffusion);
        const double scale = std::sqrt(half == 0 ? less : more) / tables[i].unit();
        roots[0].block((2 * d + half) * n, (2 * i + half) * n, n, n) =
            directions(i, d) * scale * root;
        if (link.isWall())
          roots[1].block((2 * i + half) * n, (2 * d + half) * n, n, n) =
              directions(i, d) / scale * inverse;
      }
    }
  }
  return roots;
}

}  // namespace

void JointTerms::weighElements() {
  for (const Element& element : layout_.elements()) {
    const Matrix terms = transposedParts(scaledTerms(tables_, element, nullptr));
    Matrix& mixing = mixings_.emplace_back(rightSingularVectors(terms).transpose());
    for (int d = 0; d < fields_; ++d) {
      const auto sizeOf = [&](int part) {
        return partOf(terms, part).lazyProduct(mixing.row(d).transpose()).norm();
      };
      ElementScales scales{tables_[0][element].scales.halfWidth, 0, 1, sizeOf(Reaction)};
      scales.transport = {{sizeOf(AlongXi), sizeOf(AlongEta)}};
      mixing.row(d) *= std::sqrt(scales.thinness() / scales.stiffness());
    }
    for (int i = 0; i < fields_; ++i)
      mixing.col(i) /= std::sqrt(tables_[i][element].scales.diffusion) * tables_[i].unit();
  }
}

void JointTerms::weighFaces(const std::vector<double>& sizes, const Equations& equations) {
  std::vector<Matrix> own;
  for (const Element& element : layout_.elements()) {
    for (const Link& link : layout_.linksOf(element))
      own.push_back(scaledTerms(tables_, element, &link));
  }
  const std::vector<Matrix> across = swapAcross(layout_, own);

  blames_.resize(own.size());
  roots_.resize(own.size());
  for (const Element& element : layout_.elements()) {
    for (const Link& link : layout_.linksOf(element)) {
      if (fields_ == 1 && !(link.isWall() && lawAt(link) != nullptr)) continue;
      if (link.partner != none && link.partner < link.number) {
        roots_[link.number] = roots_[link.partner];
        continue;
      }
      auto [root, inverse] =
          rootsOf(tables_, link, own[link.number], across[link.number], equations);
      roots_[link.number] = std::move(root);
      if (link.isWall()) weighWall(link, inverse, sizes);
    }
  }
}

// The conditions are αq + βp = v, for traces (q, p) of the norm ‖R(q, p)‖. The least norm that
// meets them is ‖U⁻ᵀv‖, where U is the triangular factor of ([α β]R⁻¹)ᵀ.
void JointTerms::weighWall(const Link& link, const Matrix& inverseRoot,
                           const std::vector<double>& sizes) {
  const std::ptrdiff_t n = link.modes;
  const FaceLaw* law = lawAt(link);
  Matrix alpha = law != nullptr ? law->ofValues() : Matrix::Zero(fields_, fields_);
  Matrix beta = law != nullptr ? law->ofFluxes() : Matrix::Zero(fields_, fields_);
  Eigen::MatrixXd spread = Eigen::MatrixXd::Zero(2 * n * fields_, n * fields_);
  for (int i = 0; i < fields_; ++i) {
    EdgeTerm& edge = tables_[i].edges_[link.number];
    (edge.kind == EdgeTerm::Kind::Flux ? beta : alpha)(i, i) += 1;
    if (edge.robinProduct != nullptr) alpha(i, i) += (*edge.robinProduct)(0, 0);
    for (int j = 0; j < fields_; ++j)
      spread.middleCols(i * n, n) += (alpha(i, j) * inverseRoot.middleRows(2 * n * j, n) +
                                      beta(i, j) * inverseRoot.middleRows(2 * n * j + n, n))
                                         .transpose();
    if (law != nullptr && edge.kind == EdgeTerm::Kind::Flux)
      edge.robin += law->ofValues().row(i).cwiseAbs().dot(entries(sizes).matrix()) / sizes[i];
  }
  const Matrix lower =
      Eigen::HouseholderQR<Eigen::MatrixXd>(spread).matrixQR().topRows(n * fields_).transpose();
  const Matrix weights =
      lower.triangularView<Eigen::Lower>().solve(Matrix::Identity(n * fields_, n * fields_));
  Matrix& root = roots_[link.number];
  root.setZero(n * fields_, 2 * n * fields_);
  for (int i = 0; i < fields_; ++i)
    root.middleCols(2 * n * i + (tables_[i][link].kind == EdgeTerm::Kind::Flux ? n : 0), n) =
        weights.middleCols(i * n, n);

  const Matrix traces = product(inverseRoot, product(Matrix(spread), innerProducts(weights, root)));
  Matrix& blame = blames_[link.number] = Matrix::Zero(n * fields_, 2 * n * fields_);
  for (int i = 0; i < fields_; ++i) {
    // A flux that is given must come out without round-off.
    if (alpha.row(i).isZero(0) && beta.row(i) == Row::Unit(fields_, i)) {
      blame.block(i * n, 2 * n * i + n, n, n).setIdentity();
    } else {
      blame.middleRows(i * n, n) = traces.middleRows(2 * n * i + n, n);
    }
  }
}

}  // namespace Stroma::detail
