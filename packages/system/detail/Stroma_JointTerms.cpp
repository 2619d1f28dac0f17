#include "detail/Stroma_JointTerms.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Halo.hpp"

#include <algorithm>
#include <numeric>

namespace Stroma::detail {
namespace {

/// Whether the condition on some border depends on another field.
bool seesAcross(const Equations& equations) {
  for (const Coefficients& field : equations) {
    for (int part = 0; part < static_cast<int>(field.walls.size()); ++part) {
      for (const Variable& variable : field.walls[part].law.variables()) {
        if (variable.field != field.name() && equations.domain().regionsAt(part)) return true;
      }
    }
  }
  return false;
}

}  // namespace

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
  for (std::size_t region = 0;
       equations.domain().hasBorders() && region < equations[0].materials.size(); ++region) {
    const auto isAbsent = [&](int field) { return equations[field].materials[region].isAbsent(); };
    for (FieldSet& set : members_.emplace_back(coupling().sets()))
      set.erase(std::remove_if(set.begin(), set.end(), isAbsent), set.end());
  }
  if (!equations.isScalar()) {
    laws_.resize(layout_.links().size());
    roots_.resize(laws_.size());
    blames_.resize(laws_.size());
    beyond_.resize(laws_.size());
    seesAcross_ = seesAcross(equations);
    lookAcross(state_.u);
    collectively(layout_.comm(), [&] {
      inThreads(layout_.elements(), [&](const Element& element) {
        for (const Link& link : layout_.linksOf(element)) addFace(element, link);
      });
      if (fields_ > 1) weighElements();
    });
    if (fields_ > 1) weighInnerFaces();
    if (equations.domain().hasBorders() && tables_[0].hasState()) weighBorders();
  }
  for (TermTable& table : tables_) table.holdLevel();
  if (equations.flow()) pinPressure();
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
    laws_[link.number] =
        std::make_unique<FaceLaw>(tables_, element, link, state_.u, beyond_[link.number]);
  if (link.isWall() && (fields_ > 1 || lawAt(link) != nullptr))
    weighConditions(link, conditionsAt(element, link));
}

void JointTerms::lookAcross(const double* x) const {
  if (!seesAcross_) return;
  std::vector<Matrix> own(layout_.links().size());
  for (const Element& element : layout_.elements()) {
    for (const Link& link : layout_.linksOf(element)) {
      if (link.isBorder()) own[link.number] = FaceLaw::valuesOn(tables_, element, link, x);
    }
  }
  std::vector<Matrix> across = swapAcross(layout_, own);
  std::move(across.begin(), across.end(), beyond_.begin());
}

// The conditions of both sides make one wall, as a fast exchange between them is stiff only in one
// direction.
void JointTerms::weighBorders() {
  std::vector<Matrix> conditions(layout_.links().size());
  std::vector<Matrix> slopes(conditions.size());
  for (const Element& element : layout_.elements()) {
    for (const Link& link : layout_.linksOf(element)) {
      if (!partsFields(link)) continue;
      conditions[link.number] = conditionsAt(element, link);
      slopes[link.number] = lawAt(link)->slopesBeyond();
    }
  }
  const std::vector<Matrix> conditionsAcross = swapAcross(layout_, conditions);
  const std::vector<Matrix> slopesAcross = swapAcross(layout_, slopes);
  inThreads(layout_.links(), [&](const Link& link) {
    if (!partsFields(link)) return;
    laws_[link.number]->takeSlopesFromBeyond(slopesAcross[link.number]);
    weighConditions(link, conditions[link.number] + conditionsAcross[link.number]);
  });
}

bool JointTerms::partsFields(const Link& link) const {
  return link.isBorder() && lawAt(link) != nullptr &&
         std::any_of(tables_.begin(), tables_.end(),
                     [&](const TermTable& table) { return table[link].isWalled(); });
}

bool JointTerms::joinsSets(const Link& link) const {
  const auto hasLaw = [&](const Coefficients& field) {
    return static_cast<bool>(field.walls[link.boundary].law);
  };
  return link.isWall() && coupling().sets().size() > 1 && coupling().meetAtWalls() &&
         lawAt(link) != nullptr && std::any_of(equations_.begin(), equations_.end(), hasLaw);
}

bool JointTerms::isPlain(const Element& element) const {
  const auto links = layout_.linksOf(element);
  return fields_ == 1 && std::none_of(links.begin(), links.end(), [&](const Link& link) {
           return lawAt(link) != nullptr || tables_[0][link].isIdle ||
                  tables_[0][link].resistance != nullptr;
         });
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
      for (const int field : set)
        tables_[field][link].weigh(mismatch + field * size, result + field * size);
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

Matrix JointTerms::mismatches(const Link& link, int sideModes, const FieldSet& members,
                              const FieldSet& set) const {
  const int rows = 2 * sideModes;
  const int cols = 2 * link.modes;
  const FaceLaw* law = lawAt(link);
  Matrix all = law != nullptr ? Matrix(law->slopes()(placesOf(members, rows), placesOf(set, cols)))
                              : Matrix::Zero(static_cast<Eigen::Index>(members.size()) * rows,
                                             static_cast<Eigen::Index>(set.size()) * cols);
  for (std::ptrdiff_t k = 0; all.rows() > 0 && k < static_cast<std::ptrdiff_t>(set.size()); ++k) {
    const EdgeTerm& edge = tables_[set[k]][link];
    const auto member = std::find(members.begin(), members.end(), set[k]);
    if (member != members.end())
      all.block((member - members.begin()) * rows, k * cols, rows, cols) += edge.traces(sideModes);
    edge.makeMismatches({&all(0, k * cols), static_cast<int>(all.rows()), cols, all.cols()});
  }
  return all;
}

void JointTerms::blame(const Link& link, const double* mismatch, double* result) const {
  const int n = link.modes;
  if (link.isWall() || partsFields(link))
    multiply(view(blameAt(link)), {mismatch, 2 * n * fields_, 1}, {result, n * fields_, 1});
  for (std::ptrdiff_t field = 0; field < fields_; ++field) {
    const EdgeTerm& edge = tables_[field][link];
    if (edge.isOwnWall()) continue;
    entries(result + field * n, n) = (1 - edge.trust) * entries(mismatch + (2 * field + 1) * n, n);
    if (edge.resistance != nullptr)
      multiply(1, view(edge.resistance->blame), {mismatch + 2 * field * n, n, 1}, 1,
               {result + field * n, n, 1});
  }
}

Matrix JointTerms::blameAt(const Link& link) const {
  return !blames_.empty() && blames_[link.number].size() > 0 ? blames_[link.number]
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
    } else if (edge.isOwnWall()) {
      block.diagonal().setConstant(1 - edge.trust);
    }
  }
  return blame;
}

}  // namespace Stroma::detail
