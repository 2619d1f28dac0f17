#include "Stroma_Function.hpp"

#include <algorithm>

#include "Stroma_Error.hpp"

namespace Stroma {

Function::Function(double value)
    : onGrid_([value](const Coordinates& xs, const Coordinates& ys, double* values) {
        std::fill_n(values, xs.size() * ys.size(), value);
      }),
      constant_(value) {}

Function::Function(const Formula& formula)
    : onGrid_([formula](const Coordinates& xs, const Coordinates& ys, double* values) {
        formula.evaluate(xs, ys, values);
      }),
      constant_(formula.constant()),
      formulas_{formula} {}

double Function::operator()(Coordinate x, Coordinate y) const {
  double value = 0;
  evaluate({x}, {y}, &value);
  return value;
}

void Function::evaluate(const Coordinates& xs, const Coordinates& ys, double* values) const {
  if (!onGrid_) throw InputError("a Stroma::Function was evaluated before it was given a value.");
  onGrid_(xs, ys, values);
}

template <class Arithmetic>
Function Function::combine(const Function& a, const Function& b, Arithmetic arithmetic) {
  if (a.constant_ && b.constant_) return arithmetic(*a.constant_, *b.constant_);
  Function result(OnGrid([=](const Coordinates& xs, const Coordinates& ys, double* values) {
    std::vector<double> left(xs.size() * ys.size());
    a.evaluate(xs, ys, left.data());
    b.evaluate(xs, ys, values);
    std::transform(left.begin(), left.end(), values, values, arithmetic);
  }));
  result.formulas_ = a.formulas_;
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
