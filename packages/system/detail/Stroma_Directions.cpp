// The part of JointTerms that finds the directions, and weighs them.

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <Eigen/SVD>
#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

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
Matrix scaledTerms(const std::deque<TermTable>& tables, const FieldSet& set, const Element& element,
                   const Link* link) {
  const auto m = static_cast<int>(set.size());
  Matrix terms = Matrix::Zero(1L * Parts * m, m);
  for (int i = 0; i < m; ++i) {
    const TermTable& table = tables[set[i]];
    const InteriorTerm& term = table[element];
    const Approach* approach = link != nullptr ? &table.approachTo(*link, false) : nullptr;
    if (const Dependence* dependence = term.dependence.get()) {
      const double shrinking = approach != nullptr ? approach->shrinking : 1;
      for (int j = 0; j < m; ++j) {
        terms(Reaction * m + i, j) = dependence->reaction[set[j]];
        terms(AlongXi * m + i, j) = dependence->transport[Axis::X][set[j]] / shrinking;
        terms(AlongEta * m + i, j) = dependence->transport[Axis::Y][set[j]] / shrinking;
        if (approach != nullptr)
          terms(Outflow * m + i, j) =
              dot(approach->normal,
                  {dependence->velocity[Axis::X][set[j]], dependence->velocity[Axis::Y][set[j]]});
      }
    } else if (approach != nullptr) {
      terms(Reaction * m + i, i) = approach->reaction;
      terms(AlongXi * m + i, i) = approach->rate - approach->reaction;
    }
    if (approach != nullptr) terms(Outflow * m + i, i) = approach->outflow;
    for (int row = i; row < terms.rows(); row += m) {
      for (int j = 0; j < m; ++j)
        terms(row, j) *= tables[set[j]].unit() / table.unit() / std::sqrt(term.scales.diffusion) /
                         std::sqrt(tables[set[j]][element].scales.diffusion);
    }
  }
  return terms;
}

/// As columns.
Matrix rightSingularVectors(const Matrix& matrix) {
  if (matrix.cols() == 1 || !matrix.allFinite())
    return Matrix::Identity(matrix.cols(), matrix.cols());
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
std::array<Matrix, 2> rootsOf(const std::deque<TermTable>& tables, const FieldSet& set,
                              const Link& link, const Matrix& own, const Matrix& across) {
  const auto m = static_cast<int>(set.size());
  const TermTable& first = tables[set[0]];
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
          link, alongDirection(first.approachTo(link, false), here, directions.col(d)),
          alongDirection(first.approachTo(link, true), there, directions.col(d)), true,
          first.equations());
      const Matrix root =
          sobolevGrams(link.modes)(half == 0 ? scales.valueNorm() : scales.fluxNorm(), link.modes)
              .llt()
              .matrixU();
      const Matrix inverse =
          link.isWall() ? Matrix(root.triangularView<Eigen::Upper>().solve(Matrix::Identity(n, n)))
                        : Matrix();
      for (int i = 0; i < m; ++i) {
        const TermTable& table = tables[set[i]];
        // As for one field, the poorer conductor sets the scale of values.
        const auto [less, more] = std::minmax(table.approachTo(link, false).diffusion,
                                              table.approachTo(link, true).diffusion);
        const double scale = std::sqrt(half == 0 ? less : more) / table.unit();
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

std::array<Matrix, 2> rootsAtWall(const std::deque<TermTable>& tables, const FieldSet& set,
                                  const Element& element, const Link& link) {
  const Matrix terms = scaledTerms(tables, set, element, &link);
  return rootsOf(tables, set, link, terms, terms);
}

/// A row for each direction of a set.
Matrix mixingOf(const std::deque<TermTable>& tables, const FieldSet& set, const Element& element) {
  const Matrix terms = transposedParts(scaledTerms(tables, set, element, nullptr));
  Matrix mixing = rightSingularVectors(terms).transpose();
  for (int d = 0; d < mixing.rows(); ++d) {
    const auto sizeOf = [&](int part) {
      return partOf(terms, part).lazyProduct(mixing.row(d).transpose()).norm();
    };
    ElementScales scales{tables[0][element].scales.halfWidth, 0, 1, sizeOf(Reaction)};
    scales.transport = {{sizeOf(AlongXi), sizeOf(AlongEta)}};
    mixing.row(d) *= std::sqrt(scales.thinness() / scales.stiffness());
  }
  for (int i = 0; i < mixing.cols(); ++i)
    mixing.col(i) /= std::sqrt(tables[set[i]][element].scales.diffusion) * tables[set[i]].unit();
  return mixing;
}

/// The conditions of some fields on a wall: αq + βp = v, for traces (q, p).
struct Conditions {
  Matrix alpha;
  Matrix beta;
  std::vector<bool> areOnFlux;
};

/// The root of their term, and the blame. For traces of the norm ‖R(q, p)‖, the least norm that
/// meets the conditions is ‖U⁻ᵀv‖, where U is the triangular factor of ([α β]R⁻¹)ᵀ.
std::pair<Matrix, Matrix> termOf(const Conditions& conditions, const Matrix& inverseRoot) {
  const auto& [alpha, beta, areOnFlux] = conditions;
  const Eigen::Index m = alpha.rows();
  const Eigen::Index n = inverseRoot.rows() / (2 * m);
  Eigen::MatrixXd spread = Eigen::MatrixXd::Zero(2 * n * m, n * m);
  for (int i = 0; i < m; ++i) {
    for (int j = 0; j < m; ++j) {
      if (alpha(i, j) == 0 && beta(i, j) == 0) continue;
      spread.middleCols(i * n, n) += (alpha(i, j) * inverseRoot.middleRows(2 * n * j, n) +
                                      beta(i, j) * inverseRoot.middleRows(2 * n * j + n, n))
                                         .transpose();
    }
  }
  const Matrix lower =
      Eigen::HouseholderQR<Eigen::MatrixXd>(spread).matrixQR().topRows(n * m).transpose();
  const Matrix weights = lower.triangularView<Eigen::Lower>().solve(Matrix::Identity(n * m, n * m));
  Matrix root = Matrix::Zero(n * m, 2 * n * m);
  for (int i = 0; i < m; ++i)
    root.middleCols(2 * n * i + (areOnFlux[i] ? n : 0), n) = weights.middleCols(i * n, n);

  const Matrix traces = product(inverseRoot, product(Matrix(spread), innerProducts(weights, root)));
  Matrix blame = Matrix::Zero(n * m, 2 * n * m);
  for (int i = 0; i < m; ++i) {
    // A flux that is given must come out without round-off.
    if (alpha.row(i).isZero(0) && beta.row(i) == Row::Unit(m, i)) {
      blame.block(i * n, 2 * n * i + n, n, n).setIdentity();
    } else {
      blame.middleRows(i * n, n) = traces.middleRows(2 * n * i + n, n);
    }
  }
  return {std::move(root), std::move(blame)};
}

}  // namespace

void JointTerms::weighElements() {
  mixings_.assign(layout_.elements().size(), Matrix::Zero(fields_, fields_));
  inThreads(layout_.elements(), [&](const Element& element) {
    for (const FieldSet& set : coupling().sets())
      mixings_[element.number](set, set) = mixingOf(tables_, set, element);
  });
}

void JointTerms::weighInnerFaces() {
  for (const FieldSet& set : coupling().sets()) {
    if (set.size() == 1) continue;
    const int number = coupling().setOf(set[0]);
    std::vector<Matrix> own;
    for (const Element& element : layout_.elements()) {
      for (const Link& link : layout_.linksOf(element))
        own.push_back(scaledTerms(tables_, set, element, &link));
    }
    const std::vector<Matrix> across = swapAcross(layout_, own);
    inThreads(layout_.links(), [&](const Link& link) {
      if (link.isWall() || (link.partner != none && link.partner < link.number)) return;
      std::vector<Matrix>& roots = roots_[link.number];
      roots.resize(coupling().sets().size());
      roots[number] = rootsOf(tables_, set, link, own[link.number], across[link.number])[0];
      if (link.partner != none) roots_[link.partner] = roots;
    });
  }
}

Matrix JointTerms::rootOfTraces(const Element& element, const Link& link,
                                const FieldSet& set) const {
  return rootsAtWall(tables_, set, element, link)[0];
}

void JointTerms::weighWall(const Element& element, const Link& link) {
  const int n = link.modes;
  const FaceLaw* law = lawAt(link);
  Matrix alpha = law != nullptr ? law->ofValues() : Matrix::Zero(fields_, fields_);
  Matrix beta = law != nullptr ? law->ofFluxes() : Matrix::Zero(fields_, fields_);
  for (int i = 0; i < fields_; ++i) {
    EdgeTerm& edge = tables_[i].edges_[link.number];
    (edge.kind == EdgeTerm::Kind::Flux ? beta : alpha)(i, i) += 1;
    if (edge.robinProduct != nullptr) alpha(i, i) += (*edge.robinProduct)(0, 0);
    if (law != nullptr && edge.kind == EdgeTerm::Kind::Flux)
      edge.robin +=
          law->ofValues().row(i).cwiseAbs().dot(entries(state_.sizes).matrix()) / state_.sizes[i];
  }
  Matrix inverseRoot = Matrix::Zero(2L * n * fields_, 2L * n * fields_);
  for (const FieldSet& set : coupling().sets()) {
    if (needsRoot(link, set))
      inverseRoot(placesOf(set, 2 * n), placesOf(set, 2 * n)) =
          rootsAtWall(tables_, set, element, link)[1];
  }

  roots_[link.number].clear();
  blames_[link.number] = plainBlameAt(link);
  for (const FieldSet& set : setsAt(link)) {
    Matrix& root = roots_[link.number].emplace_back();
    if (!needsRoot(link, set)) continue;
    Conditions conditions{alpha(set, set), beta(set, set), {}};
    for (const int i : set)
      conditions.areOnFlux.push_back(tables_[i][link].kind == EdgeTerm::Kind::Flux);
    const std::vector<int> traces = placesOf(set, 2 * n);
    Matrix blame;
    std::tie(root, blame) = termOf(conditions, inverseRoot(traces, traces));
    blames_[link.number](placesOf(set, n), traces) = blame;
  }
}

}  // namespace Stroma::detail
