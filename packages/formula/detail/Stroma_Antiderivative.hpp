#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "detail/Stroma_Expression.hpp"
#include "detail/Stroma_Lookup.hpp"

namespace Stroma::detail {

/// Whether an expression uses this variable, and neither another nor the place.
bool dependsOnlyOn(const Expression& expression, const Variable& variable);

/// A table of an expression.
Expression through(const std::shared_ptr<const Lookup>& table, const Expression& argument);

/// The integral F of a formula f in one variable u, as cubics. No peak of f is too narrow for it.
class Antiderivative {
 public:
  struct Options {
    double start;     ///< where F = f·u
    double size;      ///< of the values of u that are expected
    double accuracy;  ///< as a share of u
    /// Whether F must have an inverse. It then ends where f is no longer positive, or too small to
    /// change it.
    bool isInvertible;
  };
  Antiderivative(const Expression& f, const Options& options);

  /// Whether f has a value as far as u may ever go, or until it is huge.
  bool isComplete() const { return isComplete_; }
  std::shared_ptr<const Lookup> table() const;
  std::shared_ptr<const Lookup> inverse() const;

 private:
  class Tabulation;

  std::vector<double> arguments_;
  std::vector<double> values_;
  std::vector<double> slopes_;
  bool isComplete_ = true;
};

}  // namespace Stroma::detail
