#include "Stroma_Formula.hpp"

#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Expression.hpp"
#include "detail/Stroma_FormulaParser.hpp"

namespace Stroma {

Formula::Formula(const std::string& text, const Constants& constants)
    : Formula(detail::parseFormula(text, constants)) {}

Formula::Formula(const std::string& text, const Constants& constants,
                 const std::vector<std::string>& fields, const Tables& tables)
    : Formula(detail::parseFormula(text, constants, {fields, true, false, tables})) {
  for (const auto& table : tables) detail::requireTableName(table.first);
}

Formula::Formula(detail::Expression expression)
    : expression_(std::make_shared<const detail::Expression>(std::move(expression))) {}

double Formula::operator()(Coordinate x, Coordinate y) const {
  double value = 0;
  evaluate({x}, {y}, &value);
  return value;
}

void Formula::evaluate(const Coordinates& xs, const Coordinates& ys, double* values) const {
  detail::evaluate(*expression_, xs, ys, values);
}

Formula Formula::derivative(Axis axis) const {
  for (const detail::Variable& variable : detail::variablesOf(*expression_)) {
    if (variable.kind != detail::Variable::Kind::Value &&
        variable.kind != detail::Variable::Kind::Time)
      throw InputError("the slope of a field cannot be differentiated.");
  }
  return Formula(detail::differentiate(*expression_, axis));
}

std::optional<double> Formula::constant() const { return detail::constantOf(*expression_); }

}  // namespace Stroma
