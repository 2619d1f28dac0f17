#include "detail/product/Stroma_Galerkin.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "detail/Stroma_Cholesky.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

double penaltyOf(const Interval& interval) {
  return 3.0 * interval.modes() * interval.modes() / interval.width;
}

/// A part PᵀQ of a matrix, on the modes from `first` on.
struct Term {
  int first;
  Matrix p;
  Matrix q;
};

/// Those of −d²/dx² on a whole axis, in the basis that is orthonormal in the physical L² product.
std::vector<Term> termsOf(const Form& form, Axis axis) {
  const Partition& partition = form.layout().mesh()[axis];
  std::vector<Term> terms;
  // σ[u][v] − [u]{v′} − {u′}[v], given the jumps and the mean slopes of the modes.
  const auto addFace = [&](int first, const Row& jump, const Row& slope, double penalty) {
    Term& term = terms.emplace_back(Term{first, Matrix(2, jump.size()), Matrix(2, jump.size())});
    term.p << jump, slope;
    term.q << penalty * jump - slope, -jump;
  };
  Matrix before;
  for (int i = 0, first = 0; i < static_cast<int>(partition.size());
       first += partition[i++].modes()) {
    const int n = partition[i].modes();
    const double h = partition[i].halfWidth();
    const Matrix derivative = firstDerivative(n) / h;
    terms.push_back({first, derivative, derivative});
    const Matrix ends = endsOf(n, h) / std::sqrt(h);
    for (const Side side : sidesAcross(axis)) {
      if (i != (isUpper(side) ? static_cast<int>(partition.size()) - 1 : 0)) continue;
      const Wall& wall = form.coefficients(0).wall(side);
      const int row = isUpper(side) ? 2 : 0;
      addFace(first, ends.row(row), (wall.isDirichlet() ? 1 : 0) * ends.row(row + 1),
              wall.isDirichlet() ? penaltyOf(partition[i]) : *wall.robin.constant());
    }
    if (i > 0) {
      Row jump(before.cols() + n);
      Row slope(jump.size());
      jump << before.row(2), -ends.row(0);
      slope << before.row(3) / 2, -ends.row(1) / 2;
      addFace(first - static_cast<int>(before.cols()), jump, slope,
              std::max(penaltyOf(partition[i - 1]), penaltyOf(partition[i])));
    }
    before = ends;
  }
  return terms;
}

/// Takes the eigenvalues from Rayleigh quotients, term by term. In the summed matrix, the
/// penalties' round-off has spoilt the smallest.
void sharpen(const Partition& partition, const std::vector<Term>& terms, double shift,
             LineSpectrum& spectrum) {
  Matrix vectors = spectrum.vectors;
  int first = 0;
  for (const Interval& interval : partition)
    vectors.middleRows(std::exchange(first, first + interval.modes()), interval.modes()) *=
        std::sqrt(interval.halfWidth());
  Row energies = Row::Zero(vectors.cols());
  for (const Term& term : terms) {
    const ConstView v(&vectors(term.first, 0), static_cast<int>(term.p.cols()),
                      static_cast<int>(vectors.cols()));
    energies += columnProducts(product(view(term.p), v), product(view(term.q), v));
  }
  spectrum.roots = (energies.array() + shift).sqrt();
}

/// R⁻¹, where the matrix is RᵀR.
Matrix inverseFactor(const Matrix& matrix) {
  const auto n = static_cast<int>(matrix.rows());
  Matrix both(n, 2 * n);
  both << matrix, Matrix::Identity(n, n);
  if (!eliminate(writable(both), n)) return {};
  return both.rightCols(n).transpose();
}

/// The eigenvalues are the squares of its roots. Empty if round-off spoils the matrix.
LineSpectrum spectrumOf(const Form& form, Axis axis, double shift, bool isMirrored) {
  const Partition& partition = form.layout().mesh()[axis];
  const std::vector<Term> terms = termsOf(form, axis);
  Matrix stiffness = shift * Matrix::Identity(modesOf(partition), modesOf(partition));
  for (const auto& [first, p, q] : terms)
    stiffness.block(first, first, p.cols(), p.cols()) += innerProducts(p, q);
  std::vector<Matrix> factors;
  if (isMirrored) {
    const Mirror mirror(partition);
    Matrix half;
    mirror.fold(Axis::X, stiffness, half);
    mirror.fold(Axis::Y, half, stiffness);
    const int odds = mirror.size() - mirror.evens();
    factors = {inverseFactor(stiffness.topLeftCorner(mirror.evens(), mirror.evens())),
               inverseFactor(stiffness.bottomRightCorner(odds, odds))};
  } else {
    factors = {inverseFactor(stiffness)};
  }
  if (factors.front().size() == 0 || factors.back().size() == 0) return {};
  LineSpectrum spectrum(partition, factors);
  sharpen(partition, terms, shift, spectrum);
  return spectrum;
}

}  // namespace

std::unique_ptr<Galerkin> Galerkin::of(const Form& form) {
  const Coefficients& coefficients = form.coefficients(0);
  const bool fits = form.functional() == Functional::Scaled && !form.terms(0).isWeighted() &&
                    form.terms(0).nearNullSpace().all().empty() &&
                    coefficients.materials[0].isPlain() &&
                    std::all_of(coefficients.walls.begin(), coefficients.walls.end(),
                                [](const Wall& wall) { return wall.robin.constant().has_value(); });
  auto galerkin = fits ? std::make_unique<Galerkin>(form) : nullptr;
  return galerkin && galerkin->transform_ ? std::move(galerkin) : nullptr;
}

Galerkin::Galerkin(const Form& form) : form_(form) {
  const Layout& layout = form.layout();
  const double diffusion = *form.coefficients(0).materials[0].diffusion.constant();
  const double rate = *form.coefficients(0).materials[0].reaction.constant() / diffusion;
  // Between two Neumann ends a line would be singular without a shift.
  const double shift = std::max(rate / 2, std::pow(layout.patchwork().diameter(), -2));
  const PerAxis<bool> mirrored{{isMirrored(form, Axis::X, {}), isMirrored(form, Axis::Y, {})}};
  const bool areAlike = axesAreAlike(form);
  PerAxis<LineSpectrum> spectra;
  double fails = 0;
  collectively(layout.comm(), [&] {
    for (const Axis axis : allAxes) {
      if (layout.comm()->getRank() != 0 || (areAlike && axis == Axis::Y)) continue;
      spectra[axis] = spectrumOf(form, axis, shift, mirrored[axis]);
      fails += spectra[axis].roots.size() == 0 ? 1 : 0;
    }
  });
  if (maxOverRanks(layout.comm(), fails) > 0) return;
  transform_ = std::make_unique<ProductTransform>(
      layout,
      PerAxis<const LineSpectrum*>{{&spectra[Axis::X], &spectra[areAlike ? Axis::X : Axis::Y]}},
      PerAxis<int>{}, mirrored);
  inverseDiagonal_ = (diffusion * (outerSum(transform_->roots(Axis::X).cwiseAbs2(),
                                            transform_->roots(Axis::Y).cwiseAbs2())
                                       .array() +
                                   (rate - 2 * shift)))
                         .inverse();
}

std::vector<double> Galerkin::solve(const ProjectedLoads& loads) const {
  const Layout& layout = form_.layout();
  std::vector<double> x = loads.source;
  for (const Element& element : layout.elements()) {
    const ElementScales& scales = form_.terms(0)[element].scales;
    auto load = matrixAt(element.in(x.data()));
    load *= scales.area / 4;
    for (const Link& link : layout.linksOf(element)) {
      if (!link.isWall() || largestMagnitude(&loads.walls[link.wallOffset], link.modes) == 0)
        continue;
      const Axis normal = normalOf(link.side);
      const Matrix ends = endsOf(element.modes(normal), scales.halfWidth[normal], link.side);
      Matrix across = ends.row(0);
      if (form_.coefficients(0).wall(link.side).isDirichlet())
        across = penaltyOf(layout.cellOf(element)[normal]) * ends.row(0) - ends.row(1);
      across *= scales.diffusion * scales.halfWidth[other(normal)];
      const Matrix g = matrixAt(ConstView(&loads.walls[link.wallOffset], 1, link.modes));
      load += normal == Axis::X ? innerProducts(across, g) : innerProducts(g, across);
    }
  }
  transform_->analyse(x.data()).array() *= inverseDiagonal_.array();
  transform_->synthesise(x.data(), false);
  return x;
}

}  // namespace Stroma::detail
