#include "detail/Stroma_JointTerms.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"

#include <algorithm>
#include <numeric>

namespace Stroma::detail {

JointTerms::JointTerms(const Equations& equations, const Space& space, Functional functional,
                       const Linearisation& state)
    : equations_(equations),
      state_(state),
      layout_(space.layout()),
      fields_(equations.size()),
      asOne_{FieldSet(fields_)} {
  std::iota(asOne_[0].begin(), asOne_[0].end(), 0);
  if (functional == Functional::Published && !equations.isScalar())
    throw InputError(
        "Discretization/Functional",
        "the Published functional is for one field, in which only a reaction depends on u.");
  for (int field = 0; field < fields_; ++field)
    tables_.emplace_back(equations, field, space, functional, state);
  if (!equations.isScalar()) {
    laws_.resize(layout_.links().size());
    roots_.resize(laws_.size());
    blames_.resize(laws_.size());
    collectively(layout_.comm(), [&] {
      inThreads(layout_.elements(), [&](const Element& element) {
        for (const Link& link : layout_.linksOf(element)) addFace(element, link);
      });
      if (fields_ > 1) weighElements();
    });
    if (fields_ > 1) weighInnerFaces();
  }
  for (TermTable& table : tables_) table.holdLevel();
}

void JointTerms::renewWalls() {
  for (TermTable& table : tables_) table.renewWalls();
  if (equations_.isScalar()) return;
  collectively(layout_.comm(), [&] {
    for (const Element& element : layout_.elements()) {
      for (const Link& link : layout_.linksOf(element)) {
        if (link.isWall() && equations_.renews(link.boundary)) addFace(element, link);
      }
    }
  });
}

void JointTerms::addFace(const Element& element, const Link& link) {
  if (tables_[0].hasState() && FaceLaw::isNeeded(tables_, element, link))
    laws_[link.number] = std::make_unique<const FaceLaw>(tables_, element, link, state_.u);
  if (link.isWall() && (fields_ > 1 || lawAt(link) != nullptr)) weighWall(element, link);
}

bool JointTerms::joinsSets(const Link& link) const {
  const auto hasLaw = [&](const Coefficients& field) {
    return static_cast<bool>(field.walls[link.boundary].law);
  };
  return link.isWall() && coupling().sets().size() > 1 && lawAt(link) != nullptr &&
         std::any_of(equations_.begin(), equations_.end(), hasLaw);
}

bool JointTerms::isPlain(const Element& element) const {
  const auto links = layout_.linksOf(element);
  return fields_ == 1 && std::none_of(links.begin(), links.end(),
                                      [&](const Link& link) { return lawAt(link) != nullptr; });
}

void JointTerms::mismatch(const Link& link, const double* own, const double* across,
                          double* result) const {
  const std::ptrdiff_t size = 2L * link.modes;
  for (int field = 0; field < fields_; ++field)
    tables_[field][link].mismatch(own + field * size,
                                  across + field * (link.isWall() ? link.modes : size),
                                  result + field * size);
}

void JointTerms::weigh(const Link& link, const double* mismatch, double* result) const {
  const std::ptrdiff_t size = 2L * link.modes;
  int number = 0;
  for (const FieldSet& set : setsAt(link)) {
    const Matrix* root = rootAt(link, number++);
    if (root == nullptr) {
      tables_[set[0]][link].weigh(mismatch + set[0] * size, result + set[0] * size);
      continue;
    }
    const auto count = static_cast<std::ptrdiff_t>(set.size());
    for (const int field : set) std::fill_n(result + field * size, size, 0.0);
    for (int i = 0; i < root->rows(); ++i) {
      const double* const row = &(*root)(i, 0);
      double sum = 0;
      for (int k = 0; k < count; ++k) sum += dot(row + k * size, mismatch + set[k] * size, size);
      for (int k = 0; k < count; ++k)
        combine(1, result + set[k] * size, sum, row + k * size, result + set[k] * size, size);
    }
  }
}

Matrix JointTerms::mismatches(const Link& link, int sideModes, const FieldSet& set) const {
  const FaceLaw* law = lawAt(link);
  if (set.size() == 1 && law == nullptr) return tables_[set[0]][link].mismatches(sideModes);
  const int rows = 2 * sideModes;
  const int cols = 2 * link.modes;
  const auto count = static_cast<std::ptrdiff_t>(set.size());
  Matrix all = Matrix::Zero(count * rows, count * cols);
  if (law != nullptr) all = law->slopes()(placesOf(set, rows), placesOf(set, cols));
  for (std::ptrdiff_t k = 0; k < count; ++k)
    all.block(k * rows, k * cols, rows, cols) += tables_[set[k]][link].mismatches(sideModes);
  return all;
}

void JointTerms::blame(const Link& link, const double* mismatch, double* result) const {
  const int n = link.modes;
  if (link.isWall())
    return multiply(view(blameAt(link)), {mismatch, 2 * n * fields_, 1}, {result, n * fields_, 1});
  for (std::ptrdiff_t field = 0; field < fields_; ++field)
    entries(result + field * n, n) =
        (1 - tables_[field][link].trust) * entries(mismatch + (2 * field + 1) * n, n);
}

Matrix JointTerms::blameAt(const Link& link) const {
  return link.isWall() && !blames_.empty() && blames_[link.number].size() > 0 ? blames_[link.number]
                                                                              : plainBlameAt(link);
}

Matrix JointTerms::plainBlameAt(const Link& link) const {
  const std::ptrdiff_t n = link.modes;
  Matrix blame = Matrix::Zero(fields_ * n, 2 * n * fields_);
  for (int field = 0; field < fields_; ++field) {
    const EdgeTerm& edge = tables_[field][link];
    auto block = blame.block(field * n, (2 * field + 1) * n, n, n);
    if (edge.robinBlame != nullptr) {
      block = *edge.robinBlame;
    } else {
      block.diagonal().setConstant(1 - edge.trust);
    }
  }
  return blame;
}

}  // namespace Stroma::detail
