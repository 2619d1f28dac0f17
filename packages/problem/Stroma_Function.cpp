#include "Stroma_Function.hpp"

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Expression.hpp"

namespace Stroma {

Function::Function(double value)
    : onGrid_([value](const Coordinates& xs, const Coordinates& ys, double* values) {
        std::fill_n(values, xs.size() * ys.size(), value);
      }),
      constant_(value),
      hasCallables_(false) {}

Function::Function(const Formula& formula)
    : onGrid_([formula](const Coordinates& xs, const Coordinates& ys, double* values) {
        formula.evaluate(xs, ys, values);
      }),
      atPoints_([expression = formula.expression_](const Coordinates& xs, const Coordinates& ys,
                                                   double* values) {
        detail::evaluate(*expression, detail::Sites{xs, ys, false}, values);
      }),
      constant_(formula.constant()),
      formulas_{formula},
      isFormula_(true),
      hasCallables_(false) {}

double Function::operator()(Coordinate x, Coordinate y) const {
  double value = 0;
  evaluate({x}, {y}, &value);
  return value;
}

void Function::evaluate(const Coordinates& xs, const Coordinates& ys, double* values) const {
  if (!onGrid_) throw InputError("a Stroma::Function was evaluated before it was given a value.");
  onGrid_(xs, ys, values);
}

void Function::evaluate(const detail::Sites& sites, double* values) const {
  if (constant_) {
    std::fill_n(values, sites.size(), *constant_);
  } else if (sites.isGrid) {
    evaluate(sites.x, sites.y, values);
  } else if (atPoints_) {
    atPoints_(sites.x, sites.y, values);
  } else {
    for (std::size_t i = 0; i < sites.size(); ++i) values[i] = (*this)(sites.x[i], sites.y[i]);
  }
}

Function Function::onSites(const std::function<void(const detail::Sites&, double*)>& evaluate,
                           std::vector<Formula> formulas) {
  const auto on = [=](bool isGrid) {
    return [=](const Coordinates& xs, const Coordinates& ys, double* values) {
      evaluate({xs, ys, isGrid}, values);
    };
  };
  Function result{OnGrid(on(true))};
  result.atPoints_ = on(false);
  result.formulas_ = std::move(formulas);
  return result;
}

template <class Arithmetic>
Function Function::combine(const Function& a, const Function& b, Arithmetic arithmetic) {
  if (a.constant_ && b.constant_) return arithmetic(*a.constant_, *b.constant_);
  // Shared, or a long sum would double in size with every term.
  const auto operands = std::make_shared<const std::pair<Function, Function>>(a, b);
  Function result = onSites(
      [=](const detail::Sites& sites, double* values) {
        std::vector<double> left(sites.size());
        operands->first.evaluate(sites, left.data());
        operands->second.evaluate(sites, values);
        std::transform(left.begin(), left.end(), values, values, arithmetic);
      },
      a.formulas_);
  result.hasCallables_ = a.hasCallables_ || b.hasCallables_;
  result.formulas_.insert(result.formulas_.end(), b.formulas_.begin(), b.formulas_.end());
  return result;
}

Function operator+(const Function& a, const Function& b) {
  return Function::combine(a, b, std::plus<>());
}

Function operator-(const Function& a, const Function& b) {
  return Function::combine(a, b, std::minus<>());
}

Function operator*(const Function& a, const Function& b) {
  return Function::combine(a, b, std::multiplies<>());
}

std::vector<const detail::Expression*> Function::expressions() const {
  std::vector<const detail::Expression*> all;
  for (const Formula& formula : formulas_) all.push_back(formula.expression_.get());
  return all;
}

}  // namespace Stroma
