#include "Stroma_Function.hpp"

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Expression.hpp"
#include "detail/Stroma_Threads.hpp"

namespace Stroma {

namespace {

bool isTime(const detail::Variable& variable) {
  return variable.kind == detail::Variable::Kind::Time;
}

}  // namespace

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
      constant_(formula.constant()),
      formulas_{formula},
      isFormula_(true),
      hasCallables_(false) {
  const std::vector<detail::Variable> variables = detail::variablesOf(formula.expression());
  if (std::none_of(variables.begin(), variables.end(), isTime)) return;
  atTime_ = [formula](double t) {
    return Formula(detail::substituted(formula.expression(), [t](const detail::Variable& variable) {
      return isTime(variable) ? std::optional(t) : std::nullopt;
    }));
  };
}

Function Function::inTime(std::function<Function(double)> atTime) {
  Function result{OnGrid([](const Coordinates&, const Coordinates&, double*) {
    throw InputError("a Stroma::Function of the time has no value at a point alone.");
  })};
  result.atTime_ = std::move(atTime);
  return result;
}

bool Function::usesFields() const {
  if (!isFormula_) return false;
  const std::vector<detail::Variable> variables = detail::variablesOf(formulas_[0].expression());
  return !std::all_of(variables.begin(), variables.end(), isTime);
}

std::optional<Formula> Function::formula() const {
  if (isFormula_) return formulas_[0];
  return constant_ ? std::optional(Formula(detail::expressionOf(*constant_))) : std::nullopt;
}

double Function::operator()(Coordinate x, Coordinate y) const {
  double value = 0;
  evaluate({x}, {y}, &value);
  return value;
}

void Function::evaluate(const Coordinates& xs, const Coordinates& ys, double* values) const {
  if (!onGrid_) throw InputError("a Stroma::Function was evaluated before it was given a value.");
  if (hasCallables_) detail::requireUsersThread();
  onGrid_(xs, ys, values);
}

void Function::evaluate(const detail::Sites& sites, double* values) const {
  if (constant_) {
    std::fill_n(values, sites.size(), *constant_);
  } else if (isFormula_) {
    detail::evaluate(formulas_[0].expression(), sites, values);
  } else if (sites.isGrid) {
    evaluate(sites.x, sites.y, values);
  } else if (atPoints_) {
    if (hasCallables_) detail::requireUsersThread();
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
  if (a.formula() && b.formula())
    return Formula(arithmetic(a.formula()->expression(), b.formula()->expression()));
  const auto needsFormula = [](const Function& f) {
    return f.usesFields() || (f.isFormula_ && detail::usesNormal(f.formulas_[0].expression()));
  };
  if (needsFormula(a) || needsFormula(b))
    throw InputError(
        "a Formula in the fields or the normal can be combined only with numbers and other "
        "Formulas.");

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
  if (a.usesTime() || b.usesTime())
    result.atTime_ = [=](double t) {
      return combine(operands->first.at(t), operands->second.at(t), arithmetic);
    };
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
  for (const Formula& formula : formulas_) all.push_back(&formula.expression());
  return all;
}

}  // namespace Stroma
