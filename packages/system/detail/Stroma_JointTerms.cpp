#include "detail/Stroma_JointTerms.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"

#include <algorithm>

namespace Stroma::detail {

JointTerms::JointTerms(const Equations& equations, const Space& space, Functional functional,
                       const Linearisation& state)
    : layout_(space.layout()), fields_(equations.size()) {
  const Layout& layout = layout_;
  if (functional == Functional::Published && !equations.isScalar())
    throw InputError(
        "Discretization/Functional",
        "the Published functional is for one field, in which only a reaction depends on u.");
  for (int field = 0; field < fields_; ++field)
    tables_.emplace_back(equations, field, space, functional, state);
  if (!equations.isScalar()) {
    laws_.resize(layout.links().size());
    collectively(layout.comm(), [&] {
      for (const Element& element : layout.elements()) {
        for (const Link& link : layout.linksOf(element)) {
          if (tables_[0].hasState() && FaceLaw::isNeeded(tables_, element, link))
            laws_[link.number] = std::make_unique<const FaceLaw>(tables_, element, link, state.u);
        }
      }
      if (fields_ > 1) weighElements();
    });
    weighFaces(state.sizes, equations);
  }
  for (TermTable& table : tables_) table.holdLevel();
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
  const Matrix* root = rootAt(link);
  if (root == nullptr) return tables_[0][link].weigh(mismatch, result);
  const auto size = static_cast<int>(root->cols());
  std::fill_n(result, size, 0.0);
  for (int i = 0; i < root->rows(); ++i)
    combine(1, result, dot(&(*root)(i, 0), mismatch, size), &(*root)(i, 0), result, size);
}

Matrix JointTerms::mismatches(const Link& link, int sideModes) const {
  if (fields_ == 1 && lawAt(link) == nullptr) return tables_[0][link].mismatches(sideModes);
  const std::ptrdiff_t rows = 2L * sideModes;
  const std::ptrdiff_t cols = 2L * link.modes;
  Matrix all =
      lawAt(link) != nullptr ? lawAt(link)->slopes() : Matrix::Zero(fields_ * rows, fields_ * cols);
  for (int field = 0; field < fields_; ++field)
    all.block(field * rows, field * cols, rows, cols) += tables_[field][link].mismatches(sideModes);
  return all;
}

Matrix JointTerms::blameAt(const Link& link) const {
  if (link.isWall() && rootAt(link) != nullptr) return blames_[link.number];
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
