// The part of JointTerms that finds the directions, and weighs them.

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <Eigen/SVD>
#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <tuple>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_JointTerms.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

/// The scaled terms of an element, one above the other: a, b·∇ξ, b·∇η, and at a face b·n.
enum Part { Reaction, AlongXi, AlongEta, Outflow, Parts };

auto partOf(const Matrix& terms, int part) {
  return terms.middleRows(part * terms.cols(), terms.cols());
}

/// The minimiser bends an immobile field to help the equations that use it, and in time such errors
/// never fade. So they count this much more than those of a field that diffuses.
constexpr double weightOfImmobile = 10;

/// What takes a field, and its equation, to their scaled forms.
struct Scaling {
  double ofField;
  double ofEquation;
};

/// With w = √ν·u/unit for each field, and each equation over √ν·unit, diffusion becomes −Δw. An
/// immobile field has no ν, so its equation is made as large as the largest of the others.
std::vector<Scaling> scalingsOf(const std::deque<TermTable>& tables, const FieldSet& set,
                                const Element& element) {
  const auto& halves = tables[0][element].scales.halfWidth.values;
  double largest = std::pow(std::max(halves[0], halves[1]), -2);
  double level = 1;  // of a field of its own size
  std::vector<Scaling> scalings;
  for (const int field : set) {
    const TermTable& table = tables[field];
    const ElementScales& scales = table[element].scales;
    const double root = std::sqrt(scales.diffusion);
    scalings.push_back({root / table.unit(), 1 / (root * table.unit())});
    if (!table.materialOf(element).moves() || scales.stiffness() / scales.diffusion < largest)
      continue;
    largest = scales.stiffness() / scales.diffusion;
    level = scalings.back().ofField * table.size();
  }
  for (std::size_t i = 0; i < set.size(); ++i) {
    const TermTable& table = tables[set[i]];
    const double rate = table[element].scales.rate();
    const double ofField = weightOfImmobile * level / table.size();
    if (!table.materialOf(element).moves())
      scalings[i] = {ofField, ofField * (rate > 0 ? largest / rate : 1)};
  }
  return scalings;
}

Matrix scaledTerms(const std::deque<TermTable>& tables, const FieldSet& set, const Element& element,
                   const Link* link) {
  const auto m = static_cast<int>(set.size());
  const std::vector<Scaling> scalings = scalingsOf(tables, set, element);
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
      for (int j = 0; j < m; ++j) terms(row, j) *= scalings[i].ofEquation / scalings[j].ofField;
    }
  }
  return terms;
}

template <class Test>
FieldSet filtered(const FieldSet& set, Test test) {
  FieldSet some;
  std::copy_if(set.begin(), set.end(), std::back_inserter(some), test);
  return some;
}

/// Where some fields lie in a set.
FieldSet placesIn(const FieldSet& set, const FieldSet& some) {
  FieldSet places;
  for (const int field : some)
    places.push_back(static_cast<int>(std::find(set.begin(), set.end(), field) - set.begin()));
  return places;
}

/// Those among some of the members, at a face. An immobile field follows the others, and so is
/// eliminated from their reaction.
Matrix termsAtFace(const std::deque<TermTable>& tables, const FieldSet& members,
                   const FieldSet& some, const Element& element, const Link& link) {
  if (some.empty()) return {};
  Matrix terms = scaledTerms(tables, members, element, &link);
  if (some.size() == members.size()) return terms;
  const auto m = static_cast<int>(members.size());
  for (int k = 0; k < m; ++k) {
    if (tables[members[k]].materialOf(element).moves() || terms(k, k) == 0) continue;
    const Matrix exchange = terms.col(k).head(m) * terms.row(k) / terms(k, k);
    terms.topRows(m) -= exchange;
  }
  const FieldSet columns = placesIn(members, some);
  FieldSet rows;
  for (int part = 0; part < Parts; ++part) {
    for (const int k : columns) rows.push_back(part * m + k);
  }
  return terms(rows, columns);
}

/// A mean of some size of the fields, in a direction among them.
template <class SizeOf>
double meanAlong(const FieldSet& set, const Eigen::VectorXd& direction, SizeOf sizeOf) {
  const double first = sizeOf(set[0]);
  double mean = first;
  for (int i = 1; i < direction.size(); ++i) {
    if (const double size = sizeOf(set[i]); size != first)
      mean *= std::pow(size / first, direction[i] * direction[i]);
  }
  return mean;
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
template <class ApproachOf>
Approach alongDirection(const FieldSet& set, ApproachOf approachOf, const Matrix& terms,
                        const Eigen::VectorXd& direction) {
  Approach approach = approachOf(set[0]);
  approach.size = meanAlong(set, direction, [&](int field) { return approachOf(field).size; });
  approach.stretch =
      meanAlong(set, direction, [&](int field) { return approachOf(field).stretch; });
  const auto sizeOf = [&](int part) { return partOf(terms, part).lazyProduct(direction).norm(); };
  approach.diffusion = 1;
  approach.reaction = sizeOf(Reaction);
  approach.rate = approach.reaction + sizeOf(AlongXi) + sizeOf(AlongEta);
  approach.outflow = sizeOf(Outflow);
  return approach;
}

/// R, and for walled fields its inverse, of the norm that the traces of some fields have on a face.
///
/// A jump of values is stiff along what the terms depend on. A jump of fluxes is a source, and is
/// harmless only along what they produce: a sum that they conserve must not leak.
std::array<Matrix, 2> rootsOf(const std::deque<TermTable>& tables, const FieldSet& set,
                              const Link& link, const Matrix& own, const Matrix& across) {
  const auto m = static_cast<int>(set.size());
  const TermTable& first = tables[set[0]];
  const std::ptrdiff_t n = link.modes;
  std::array<Matrix, 2> roots{Matrix::Zero(2 * n * m, 2 * n * m)};
  const bool isWalled = first[link].isWalled();
  if (isWalled) roots[1] = roots[0];
  const auto inside = [&](int field) -> const Approach& {
    return tables[field].approachTo(link, false);
  };
  const auto outside = [&](int field) -> const Approach& {
    return tables[field].approachTo(link, !isWalled);
  };
  for (const int half : {0, 1}) {
    const Matrix here = half == 0 ? own : transposedParts(own);
    const Matrix there = half == 0 ? across : transposedParts(across);
    Matrix both(2 * own.rows(), m);  // in the same order on either side
    both << (link.isFirst ? here : there), (link.isFirst ? there : here);
    for (const int part : {1 * Outflow, Parts + Outflow})
      both.middleRows(1L * part * m, m) = innerProducts(partOf(both, part), partOf(both, part));
    const Matrix directions = rightSingularVectors(both);
    for (int d = 0; d < m; ++d) {
      const FaceScales scales(link, alongDirection(set, inside, here, directions.col(d)),
                              alongDirection(set, outside, there, directions.col(d)), true,
                              first.equations());
      const Matrix root =
          sobolevGrams(link.modes)(half == 0 ? scales.valueNorm() : scales.fluxNorm(), link.modes)
              .llt()
              .matrixU();
      const Matrix inverse =
          isWalled ? Matrix(root.triangularView<Eigen::Upper>().solve(Matrix::Identity(n, n)))
                   : Matrix();
      for (int i = 0; i < m; ++i) {
        const TermTable& table = tables[set[i]];
        // As for one field, the poorer conductor sets the scale of values.
        const auto [less, more] = std::minmax(inside(set[i]).diffusion, outside(set[i]).diffusion);
        const double scale = std::sqrt(half == 0 ? less : more) / table.unit();
        roots[0].block((2 * d + half) * n, (2 * i + half) * n, n, n) =
            directions(i, d) * scale * root;
        if (isWalled)
          roots[1].block((2 * i + half) * n, (2 * d + half) * n, n, n) =
              directions(i, d) / scale * inverse;
      }
    }
  }
  return roots;
}

/// Appends the rows of a root on the mismatches of some fields to that of a set.
void appendRoot(const Matrix& rows, const FieldSet& some, const FieldSet& set, const Link& link,
                Matrix& root) {
  Matrix longer = Matrix::Zero(root.rows() + rows.rows(),
                               2L * link.modes * static_cast<Eigen::Index>(set.size()));
  if (root.rows() > 0) longer.topRows(root.rows()) = root;
  const FieldSet places = placesIn(set, some);
  for (std::size_t k = 0; k < some.size(); ++k)
    longer.bottomRows(rows.rows()).middleCols(2L * link.modes * places[k], 2L * link.modes) =
        rows.middleCols(2L * link.modes * static_cast<Eigen::Index>(k), 2L * link.modes);
  root = std::move(longer);
}

/// A root on the mismatches as the other side sees them, where the values have the other sign.
Matrix fromAcross(Matrix root, int modes) {
  for (Eigen::Index first = 0; first < root.cols(); first += 2L * modes)
    root.middleCols(first, modes) *= -1;
  return root;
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
    for (const Axis axis : allAxes)
      scales.stretch[axis] = meanAlong(set, mixing.row(d).transpose(), [&](int field) {
        return tables[field][element].scales.stretch[axis];
      });
    mixing.row(d) *= std::sqrt(scales.thinness() / scales.stiffness());
  }
  const std::vector<Scaling> scalings = scalingsOf(tables, set, element);
  for (int i = 0; i < mixing.cols(); ++i) mixing.col(i) *= scalings[i].ofEquation;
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
    Matrix& mixing = mixings_[element.number];
    for (int set = 0; set < static_cast<int>(coupling().sets().size()); ++set) {
      const FieldSet members = directedOf(element, set);
      if (!members.empty()) mixing(members, members) = mixingOf(tables_, members, element);
    }
    for (int field = 0; field < fields_; ++field) {
      if (tables_[field].materialOf(element).isAbsent())
        mixing(field, field) = mixingOf(tables_, {field}, element).value();
    }
    const std::optional<int> vx = equations_.flow();
    if (!vx || tables_[*vx].materialOf(element).isAbsent()) return;
    const ElementScales& scales = tables_[*vx][element].scales;
    const auto [smaller, larger] =
        std::minmax(scales.halfWidth[Axis::X], scales.halfWidth[Axis::Y]);
    const double stiffness =
        std::min(scales.stiffness(), tables_[*vx + 1][element].scales.stiffness());
    mixing(*vx + 2, *vx + 2) =
        std::sqrt(massWeight(stiffness, larger, smaller)) / tables_[*vx].unit();
  });
}

FieldSet JointTerms::directedOf(const Element& element, int set) const {
  return filtered(membersOf(element, set),
                  [&](int field) { return !equations_[field].isPressure(); });
}

Matrix JointTerms::rootOfMass(const Link& link) const {
  const int vx = equations_.flow().value();
  const EdgeTerm& edge = tables_[vx + 2][link];
  double weight = 0;
  for (const bool isAcross : {false, true}) {
    if (edge.isWalled() && isAcross != edge.isIdle) continue;
    const Approach& a = tables_[vx].approachTo(link, isAcross);
    const double rate = std::min(a.rate, tables_[vx + 1].approachTo(link, isAcross).rate);
    weight = std::max(
        weight, massWeight(rate + a.diffusion / (a.size * a.size), a.size, a.halfWidthAcross) *
                    a.normLength * a.girth / a.halfWidthAcross);
  }
  Matrix root = Matrix::Zero(link.modes, 2L * link.modes);
  root.diagonal(link.modes)
      .setConstant(std::sqrt(weight) * limits::smallestDiffusion / tables_[vx].unit());
  return root;
}

// As much as a slope of that size across the element costs.
void JointTerms::pinPressure() {
  const int vx = equations_.flow().value();
  for (const ConstantMode& mode : tables_[vx + 2].nearNullSpace().all()) {
    const Element* element = layout_.find(mode.pinned);
    if (element == nullptr) continue;
    const ElementScales& scales = tables_[vx][*element].scales;
    tables_[vx + 2].interiors_[element->number].pin =
        scales.area * mixing(*element).col(vx).squaredNorm() / std::pow(scales.size(), 2);
  }
}

// A field with a contact resistance keeps its own norms.
void JointTerms::weighInnerFaces() {
  for (int number = 0; number < static_cast<int>(coupling().sets().size()); ++number) {
    const FieldSet& set = coupling().sets()[number];
    if (set.size() == 1) continue;
    const auto joinedAt = [&](const Link& link) {
      return filtered(set, [&](int field) {
        return tables_[field][link].kind == EdgeTerm::Kind::Inner &&
               tables_[field][link].resistance == nullptr && !equations_[field].isPressure();
      });
    };
    std::vector<Matrix> own;
    for (const Element& element : layout_.elements()) {
      for (const Link& link : layout_.linksOf(element))
        own.push_back(
            termsAtFace(tables_, directedOf(element, number), joinedAt(link), element, link));
    }
    const std::vector<Matrix> across = swapAcross(layout_, own);
    inThreads(layout_.links(), [&](const Link& link) {
      if (link.isWall() || (link.partner != none && link.partner < link.number)) return;
      Matrix root;
      if (const FieldSet joined = joinedAt(link); !joined.empty())
        appendRoot(rootsOf(tables_, joined, link, own[link.number], across[link.number])[0], joined,
                   set, link, root);
      for (const int field : set) {
        if (tables_[field][link].resistance != nullptr)
          appendRoot(tables_[field][link].root(), {field}, set, link, root);
      }
      if (equations_[set.back()].isPressure() &&
          tables_[set.back()][link].kind == EdgeTerm::Kind::Inner)
        appendRoot(rootOfMass(link), {set.back()}, set, link, root);
      for (const int side : {link.number, link.partner}) {
        if (side == none) continue;
        roots_[side].resize(coupling().sets().size());
        roots_[side][number] = layout_.links()[side].isFirst ? root : fromAcross(root, link.modes);
      }
    });
  }
}

Matrix JointTerms::rootOfTraces(const Element& element, const Link& link,
                                const FieldSet& set) const {
  const Matrix terms = scaledTerms(tables_, set, element, &link);
  return rootsOf(tables_, set, link, terms, terms)[0];
}

Matrix JointTerms::conditionsAt(const Element& element, const Link& link) {
  const int size = 2 * link.modes;
  Matrix conditions = Matrix::Zero(1L * size * fields_, (size + 2L) * fields_);
  auto alpha = conditions.block(0, 1L * size * fields_, fields_, fields_);
  auto beta = conditions.topRightCorner(fields_, fields_);
  const FaceLaw* law = lawAt(link);
  if (law != nullptr) {
    alpha = law->ofValues();
    beta = law->ofFluxes();
  }
  for (int i = 0; i < fields_; ++i) {
    EdgeTerm& edge = tables_[i].edges_[link.number];
    if (!edge.isOwnWall()) continue;
    (edge.kind == EdgeTerm::Kind::Flux ? beta : alpha)(i, i) += 1;
    if (edge.robinProduct != nullptr) alpha(i, i) += (*edge.robinProduct)(0, 0);
    if (law != nullptr && edge.kind == EdgeTerm::Kind::Flux)
      edge.robin +=
          law->ofValues().row(i).cwiseAbs().dot(entries(state_.sizes).matrix()) / state_.sizes[i];
  }
  for (int set = 0; set < static_cast<int>(coupling().sets().size()); ++set) {
    const FieldSet members = directedOf(element, set);
    const FieldSet walled =
        filtered(members, [&](int field) { return tables_[field][link].isOwnWall(); });
    if (walled.empty() || !needsRoot(link, coupling().sets()[set])) continue;
    const Matrix terms = termsAtFace(tables_, members, walled, element, link);
    conditions(placesOf(walled, size), placesOf(walled, size)) =
        rootsOf(tables_, walled, link, terms, terms)[1];
  }
  return conditions;
}

void JointTerms::weighConditions(const Link& link, const Matrix& all) {
  const int n = link.modes;
  const Matrix alpha = all.block(0, 2L * n * fields_, fields_, fields_);
  const Matrix beta = all.topRightCorner(fields_, fields_);
  std::vector<Matrix>& roots = roots_[link.number];
  if (link.isWall()) roots.clear();
  roots.resize(setsAt(link).size());
  blames_[link.number] = plainBlameAt(link);
  for (std::size_t number = 0; number < roots.size(); ++number) {
    const FieldSet& set = setsAt(link)[number];
    const FieldSet walled = filtered(set, [&](int field) {
      return tables_[field][link].isWalled() && !equations_[field].isPressure();
    });
    if (equations_[set.back()].isPressure() &&
        tables_[set.back()][link].kind == EdgeTerm::Kind::Flux)
      appendRoot(rootOfMass(link), {set.back()}, set, link, roots[number]);
    if (walled.empty() || !needsRoot(link, set)) continue;
    Conditions conditions{alpha(walled, walled), beta(walled, walled), {}};
    for (const int i : walled)
      conditions.areOnFlux.push_back(tables_[i][link].kind == EdgeTerm::Kind::Flux);
    const std::vector<int> traces = placesOf(walled, 2 * n);
    auto [root, blame] = termOf(conditions, all(traces, traces));
    for (std::size_t k = 0; k < walled.size(); ++k) {
      if (!tables_[walled[k]][link].isIdle) continue;
      for (Matrix* matrix : {&root, &blame})
        matrix->middleCols(2L * n * static_cast<Eigen::Index>(k), n) *= -1;
    }
    appendRoot(root, walled, set, link, roots[number]);
    blames_[link.number](placesOf(walled, n), traces) = blame;
  }
}

}  // namespace Stroma::detail
