#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "Stroma_Coordinate.hpp"
#include "Stroma_Geometry.hpp"
#include "Stroma_Table.hpp"

namespace Stroma {

namespace detail {
class Expression;
}

/// A function of x and y read from text, with exact derivatives. doc/decks.md gives the syntax.
///
/// Parts that are affine in x and y are folded when the text is read, so `(1-x)/eps` keeps all its
/// digits at a Coordinate anchored at 1.
class Formula {
 public:
  using Constants = std::map<std::string, double>;
  using Tables = std::map<std::string, Table>;

  /// Throws an InputError that points at the place of a mistake. `eps` is a constant like any
  /// other.
  explicit Formula(const std::string& text, const Constants& constants = {});

  /// A term of an equation. It may also use these fields, their slopes such as `dx(A)`, the
  /// time `t` and a wall's normal `nx`, `ny`, unless a constant has the name; and it may call these
  /// tables. A Problem without `fields` has the one field `u`.
  Formula(const std::string& text, const Constants& constants,
          const std::vector<std::string>& fields, const Tables& tables = {});

  double operator()(Coordinate x, Coordinate y) const;

  /// Fills `values` on the grid xs × ys. What depends on one variable is computed once a line.
  void evaluate(const Coordinates& xs, const Coordinates& ys, double* values) const;

  Formula derivative(Axis axis) const;

  /// The value, if the formula depends on nothing.
  std::optional<double> constant() const;

  /// For Stroma's own packages.
  explicit Formula(detail::Expression expression);
  const detail::Expression& expression() const { return *expression_; }

 private:
  std::shared_ptr<const detail::Expression> expression_;
};

}  // namespace Stroma
