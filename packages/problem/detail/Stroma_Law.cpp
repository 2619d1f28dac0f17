#include "detail/Stroma_Law.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

std::vector<double> valuesOn(const Expression& expression, const Sites& sites) {
  std::vector<double> values(sites.size());
  evaluate(
      expression, sites, [&](const Variable& variable) { return sites.state->at(variable).data(); },
      values.data());
  return values;
}

}  // namespace

Law::Law(const Expression& expression)
    : variables_(variablesOf(expression)), isAffine_(isAffineInVariables(expression)) {
  if (constantOf(expression) == 0.0) return;
  formulas_.emplace_back(expression);
  for (const Variable& variable : variables_)
    formulas_.emplace_back(differentiate(expression, variable));
}

std::vector<double> Law::at(const Sites& sites) const {
  return *this ? valuesOn(expression(), sites) : std::vector<double>(sites.size());
}

std::vector<double> Law::partial(const Variable& variable, const Sites& sites) const {
  const Expression* derivative = partial(variable);
  std::vector<double> values =
      derivative != nullptr ? valuesOn(*derivative, sites) : std::vector<double>(sites.size());
  std::replace_if(
      values.begin(), values.end(), [](double value) { return !std::isfinite(value); }, 0.0);
  return values;
}

const Expression* Law::partial(const Variable& variable) const {
  const auto found = std::find(variables_.begin(), variables_.end(), variable);
  return found == variables_.end() ? nullptr
                                   : &formulas_[1 + (found - variables_.begin())].expression();
}

}  // namespace Stroma::detail
