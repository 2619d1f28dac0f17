#include "detail/Stroma_FaceUnknowns.hpp"

#include <Eigen/LU>
#include <utility>

#include "detail/Stroma_Balances.hpp"
#include "detail/Stroma_Cholesky.hpp"
#include "detail/Stroma_Indefinite.hpp"

namespace Stroma::detail {
namespace {

/// The factor of ‖t − λ‖². A wall's term must stay below that times ‖t‖².
constexpr double tie = 2;
/// A wall's term starts below this times ‖t‖². Where its coefficients are constant along the face
/// it is at most ‖t‖².
constexpr double stiffestWall = 1.5;

int sideModesOf(const Element& element, const Link& link) {
  return element.modes(tangentOf(link.side));
}

Matrix timesTransposed(const Matrix& a, const Matrix& b) {
  return product(a, Matrix(b.transpose()));
}

/// The products of some mismatches, in the norm of one of the sets at a face.
Matrix productsOf(const Form& form, const Link& link, int set, const Matrix& mismatches) {
  const Matrix* root = form.joint().rootAt(link, set);
  if (root == nullptr) {
    const int field = form.coupling().sets()[set][0];
    return timesTransposed(form.terms(field)[link].weighed(mismatches), mismatches);
  }
  const Matrix scaled = timesTransposed(mismatches, *root);
  return timesTransposed(scaled, scaled);
}

}  // namespace

FaceUnknowns::FaceUnknowns(const Form& form, std::vector<bool> areAt)
    : form_(form), areAt_(std::move(areAt)) {
  for (const Element& element : form.layout().elements()) {
    for (const Link& link : form.layout().linksOf(element)) {
      if (link.isWall() && areAt_[link.number]) scalings_[link.number] = scalingOf(element, link);
    }
  }
}

FaceUnknowns::Scaling FaceUnknowns::scalingOf(const Element& element, const Link& wall) const {
  const int size = 2 * wall.modes;
  Scaling scaling{{}, Matrix::Zero(1L * size * form_.fields(), 1L * size * form_.fields())};
  for (const FieldSet& set : form_.coupling().sets()) {
    Matrix forth = form_.joint().rootOfTraces(element, wall, set).transpose();
    for (std::size_t k = 0; k < set.size(); ++k) {
      auto rows = forth.middleRows(static_cast<Eigen::Index>(k) * size, size);
      rows = product(form_.terms(set[k])[wall].traces(wall.modes), Matrix(rows));
    }
    // Values and fluxes have different units, which pivoting must not see.
    const Eigen::VectorXd scales = forth.rowwise().norm().cwiseInverse();
    scaling.back(placesOf(set, size), placesOf(set, size)) =
        Matrix(Matrix(scales.asDiagonal() * forth).inverse() * scales.asDiagonal());
    scaling.forth.push_back(std::move(forth));
  }
  const Matrix term = termOf(element, wall, scaling);
  for (double stretch = 1; term.allFinite(); stretch *= 2) {
    Matrix slack = -term / (stretch * stretch);
    slack.diagonal().array() += stiffestWall;
    if (!eliminate(writable(slack), static_cast<int>(slack.rows()))) continue;
    for (Matrix& forth : scaling.forth) forth *= stretch;
    scaling.back /= stretch;
    break;
  }
  return scaling;
}

Matrix FaceUnknowns::termOf(const Element& element, const Link& wall,
                            const Scaling& scaling) const {
  Matrix term = Matrix::Zero(scaling.back.rows(), scaling.back.cols());
  int number = 0;
  for (const FieldSet& set : form_.joint().setsAt(wall)) {
    const std::vector<int> places = placesOf(set, 2 * wall.modes);
    term(places, places) =
        productsOf(form_, wall, number++,
                   product(scaling.back(places, places),
                           form_.joint().mismatches(wall, sideModesOf(element, wall), set, set)));
  }
  return term;
}

int FaceUnknowns::countAt(const Link& link, int set) const {
  if (!areAt(link)) return 0;
  const FieldSet& fields = form_.coupling().sets()[set];
  if (link.isWall()) return 2 * static_cast<int>(fields.size()) * link.modes;
  if (const Matrix* root = form_.joint().rootAt(link, set)) return static_cast<int>(root->rows());
  return form_.terms(fields[0])[link].kind == EdgeTerm::Kind::Inner ? 2 * link.modes : 0;
}

Matrix FaceUnknowns::mismatchesOf(const Element& element, const Link& link, int set) const {
  return form_.joint().mismatches(link, sideModesOf(element, link),
                                  form_.joint().membersOf(element, set),
                                  form_.coupling().sets()[set]);
}

Matrix FaceUnknowns::scaledTraces(const Element& element, const Link& link, int set) const {
  if (countAt(link, set) == 0) return {};
  if (link.isWall()) return scalings_.at(link.number).forth[set];
  Matrix mismatches = mismatchesOf(element, link, set);
  if (const Matrix* root = form_.joint().rootAt(link, set))
    return (link.isFirst ? 1 : -1) * timesTransposed(mismatches, *root);
  // Both elements of a face count the flux in one direction.
  const int m = link.modes;
  if (!link.isFirst) mismatches.rightCols(m) *= -1;
  const Matrix lower = form_.terms(form_.coupling().sets()[set][0])[link].root().transpose();
  if (std::isnan(lower.trace())) throw Indefinite("the norm of a face");
  Matrix traces(mismatches.rows(), 2 * m);
  const auto rows = static_cast<int>(traces.rows());
  for (const int first : {0, m})
    multiply({&mismatches(0, first), rows, m, 2L * m}, {&lower(first, first), m, m, 2L * m},
             {&traces(0, first), rows, m, 2L * m});
  return traces;
}

Matrix FaceUnknowns::gramAt(const Element& element, const Link& link, int set,
                            const Matrix& scaled) const {
  if (countAt(link, set) > 0) return tie * timesTransposed(scaled, scaled);
  const Matrix mismatches = mismatchesOf(element, link, set);
  const bool hasTerm = form_.joint().rootAt(link, set) != nullptr ||
                       !form_.terms(form_.coupling().sets()[set][0])[link].isIdle;
  return hasTerm ? productsOf(form_, link, set, mismatches)
                 : Matrix::Zero(mismatches.rows(), mismatches.rows());
}

// The wall adds Q(t) = tᵀAt + 2μᵀCt, for the multipliers μ. Its piece is the largest value of
// Q(t) − 2‖t − λ‖² over t. The least sum of that and the element's 2‖t − λ‖² is Q(t) again.
Matrix FaceUnknowns::pieceOf(const Element& element, const Link& wall, bool holdsBalances) const {
  const Scaling& scaling = scalings_.at(wall.number);
  FieldSet fields;
  for (const FieldSet& set : form_.coupling().sets())
    fields.insert(fields.end(), set.begin(), set.end());
  const std::vector<int> places = placesOf(fields, 2 * wall.modes);
  const auto n = static_cast<int>(places.size());
  const int size = n + (holdsBalances ? form_.fields() : 0);

  Matrix whole = Matrix::Zero(n + size, n + size);
  whole.topLeftCorner(n, n) = -termOf(element, wall, scaling)(places, places);
  whole.diagonal().head(2L * n).array() += tie;
  whole.diagonal(n).head(n).setConstant(tie);
  if (holdsBalances)
    whole.topRightCorner(n, form_.fields()) = timesTransposed(
        scaling.back, form_.balances().constraintsAt(element, wall))(places, fields);
  if (!eliminate(writable(whole), n)) throw Indefinite("the term of a wall");
  return -whole.bottomRightCorner(size, size);
}

}  // namespace Stroma::detail
