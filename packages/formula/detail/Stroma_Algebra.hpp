#pragma once

#include "detail/Stroma_Expression.hpp"

#include <optional>

namespace Stroma::detail {

/// Arithmetic on whole expressions.

Expression expressionOf(double constant);
Expression expressionOf(const Variable& variable);

Expression applied(Operation operation, const Expression& a, const Expression& b);
inline Expression operator+(const Expression& a, const Expression& b) {
  return applied(Operation::Add, a, b);
}
inline Expression operator-(const Expression& a, const Expression& b) {
  return applied(Operation::Subtract, a, b);
}
inline Expression operator*(const Expression& a, const Expression& b) {
  return applied(Operation::Multiply, a, b);
}
inline Expression operator*(double a, const Expression& b) { return expressionOf(a) * b; }

std::optional<double> constantOf(const Expression& expression);

/// In ascending order.
std::vector<Variable> variablesOf(const Expression& expression);

/// With a number in the place of each variable for which `valueOf` gives one.
using Substitution = std::function<std::optional<double>(const Variable&)>;
Expression substituted(const Expression& expression, const Substitution& valueOf);

/// With an expression in the place of each variable.
Expression replaced(const Expression& expression,
                    const std::function<Expression(const Variable&)>& replacement);

/// The sum of those of its terms that use no field.
Expression partFreeOfFields(const Expression& expression);

/// Whether it is a sum of its variables, each times a function of x and y, and of another such.
bool isAffineInVariables(const Expression& expression);

/// Whether interval arithmetic shows that a function of x and y is nowhere negative in a box.
bool isNonNegative(const Expression& expression, const Rectangle& box);

}  // namespace Stroma::detail
