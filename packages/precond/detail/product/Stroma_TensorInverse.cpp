#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/product/Stroma_ProductTransform.hpp"
#include "detail/product/Stroma_RobinCorrection.hpp"

namespace Stroma::detail {
namespace {

/// Up to this ratio of the largest a to the smallest, one constant stands for it well enough.
constexpr double mildVariation = 2;

bool variesMildly(const Form& form) {
  const Coefficients& c = form.coefficients(0);
  const double length =
      std::min(lengthOf(Axis::X, c.domain->frame()), lengthOf(Axis::Y, c.domain->frame()));
  const double diffusion = std::pow(c.epsilon / length, 2);
  return form.terms(0).mostReaction() <=
         mildVariation * (form.terms(0).leastReaction() + diffusion);
}

/// What stands for a on each interval: its peaks along the axis on which they vary more, and the
/// least of those on the other. With a = 0, a line between two Neumann ends would be singular.
PerAxis<std::vector<double>> modelReactions(const Form& form) {
  const Coefficients& c = form.coefficients(0);
  const double length =
      std::max(lengthOf(Axis::X, c.domain->frame()), lengthOf(Axis::Y, c.domain->frame()));
  PerAxis<std::vector<double>> model;
  for (const Axis axis : allAxes) {
    model[axis].resize(form.layout().mesh()[axis].size());
    for (const Element& element : form.layout().elements()) {
      double& peak = model[axis][form.layout().cells().indexOf(element.cell)[axis]];
      peak = std::max(peak, form.terms(0)[element].scales.mostReaction);
    }
    maxOverRanks(form.layout().comm(), model[axis]);
    // Well below what diffusion gives the smoothest mode, yet enough to keep the model definite.
    constexpr double leastReaction = 0.1;
    entries(model[axis]) =
        entries(model[axis]).max(leastReaction * std::pow(c.epsilon / length, 2));
  }
  const Axis varying =
      entries(model[Axis::X]).minCoeff() <= entries(model[Axis::Y]).minCoeff() ? Axis::X : Axis::Y;
  entries(model[other(varying)]) = entries(model[varying]).minCoeff();
  return model;
}

/// D⁻¹, where D = (√λx + √λy − a)².
Matrix inverseDivisors(const Row& x, const Row& y, double shift) {
  return (outerSum(x, y).array() - shift).inverse().square();
}

/// z = (Vx ⊗ Vy) D⁻¹ (Vx ⊗ Vy)ᵀ r on the whole mesh.
///
/// If a varies much, this may be right only on scales below a layer's width, and the element
/// inverse is added for the others.
class TensorInverse : public Inverse {
 public:
  explicit TensorInverse(const Form& form)
      : elements_(variesMildly(form) ? nullptr : makeElementInverse(form)) {
    const Comm& comm = form.layout().comm();
    const PerAxis<std::vector<double>> reactions = modelReactions(form);
    const bool areAlike = axesAreAlike(form) && reactions[Axis::X] == reactions[Axis::Y];
    const bool robinVaries = RobinCorrection::isNeeded(form);
    const PerAxis<int> roots{{0, areAlike || robinVaries ? 0 : comm->getSize() - 1}};
    PerAxis<LineSpectrum> spectra;
    std::vector<double> negatedShift{-entries(reactions[Axis::X]).minCoeff()};
    collectively(comm, [&] {
      for (const Axis axis : allAxes) {
        if (comm->getRank() != roots[axis] || (areAlike && axis == Axis::Y)) continue;
        spectra[axis] = lineSpectrum(form, axis, reactions[axis]);
        negatedShift[0] = std::max(negatedShift[0], -spectra[axis].roots.minCoeff());
      }
    });
    maxOverRanks(comm, negatedShift);
    const double shift = -negatedShift[0];
    const PerAxis<const LineSpectrum*> of{
        {&spectra[Axis::X], &spectra[areAlike ? Axis::X : Axis::Y]}};
    transform_.emplace(form.layout(), of, roots,
                       PerAxis<bool>{{isMirrored(form, Axis::X, reactions[Axis::X]),
                                      isMirrored(form, Axis::Y, reactions[Axis::Y])}});
    inverseDiagonal_ =
        inverseDivisors(transform_->roots(Axis::X), transform_->roots(Axis::Y), shift);
    if (robinVaries)
      robin_.emplace(form, of, inverseDivisors(of[Axis::X]->roots, of[Axis::Y]->roots, shift));
  }

  void apply(const double* r, double* z) const override {
    Matrix& spectrum = transform_->analyse(r);
    spectrum.array() *= inverseDiagonal_.array();
    if (robin_) robin_->apply(inverseDiagonal_, spectrum);
    if (elements_) elements_->apply(r, z);
    transform_->synthesise(z, elements_ != nullptr);
  }

 private:
  std::unique_ptr<Inverse> elements_;
  std::optional<ProductTransform> transform_;
  Matrix inverseDiagonal_;
  std::optional<RobinCorrection> robin_;
};

}  // namespace

std::unique_ptr<Inverse> makeTensorInverse(const Form& form) {
  return std::make_unique<TensorInverse>(form);
}

}  // namespace Stroma::detail
