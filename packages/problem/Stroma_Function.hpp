#pragma once

#include <functional>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "Stroma_Coordinate.hpp"
#include "Stroma_Formula.hpp"

namespace Stroma {

class NonlinearReaction;

namespace detail {
class Input;
struct Sites;
}  // namespace detail

/// A function of x and y: a number, a Formula, a callable, or sums and products of those.
///
/// A callable takes two doubles or two Coordinates. Only the second kind keeps its digits inside a
/// thin layer far from the origin: `[=](Coordinate x, Coordinate) { return exp(-(1.0 - x) / eps);
/// }`.
class Function {
 public:
  /// Fills `values` on the grid xs × ys, with y running fastest.
  using OnGrid = std::function<void(const Coordinates& xs, const Coordinates& ys, double* values)>;

  /// Not given: whoever reads it uses a default.
  Function() = default;
  Function(double value);
  Function(const Formula& formula);
  explicit Function(OnGrid onGrid) : onGrid_(std::move(onGrid)) {}

  template <class Callable,
            std::enable_if_t<std::is_invocable_r_v<double, Callable&, double, double> &&
                                 !std::is_base_of_v<Function, Callable>,
                             int> = 0>
  Function(Callable f)
      : onGrid_([f](const Coordinates& xs, const Coordinates& ys, double* values) mutable {
          for (const Coordinate& x : xs) {
            for (const Coordinate& y : ys) *values++ = call(f, x, y, 0);
          }
        }),
        atPoints_([f](const Coordinates& xs, const Coordinates& ys, double* values) mutable {
          for (std::size_t i = 0; i < xs.size(); ++i) values[i] = call(f, xs[i], ys[i], 0);
        }) {}

  explicit operator bool() const { return static_cast<bool>(onGrid_); }

  double operator()(Coordinate x, Coordinate y) const;
  void evaluate(const Coordinates& xs, const Coordinates& ys, double* values) const;

  /// The value, if the function is known to be constant.
  std::optional<double> constant() const { return constant_; }

  friend Function operator+(const Function& a, const Function& b);
  friend Function operator-(const Function& a, const Function& b);
  friend Function operator*(const Function& a, const Function& b);

 private:
  friend class NonlinearReaction;
  friend class detail::Input;

  // Only a Coordinate can be made from two braced numbers, so this tells the two kinds apart.
  // Generic lambdas get doubles.
  template <class Callable>
  static auto call(Callable& f, Coordinate x, Coordinate y, int /*preferred*/)
      -> decltype(f({0.0, 0.0}, {0.0, 0.0})) {
    return f(x, y);
  }
  template <class Callable>
  static double call(Callable& f, Coordinate x, Coordinate y, long /*fallback*/) {
    return f(x.value(), y.value());
  }

  static Function onSites(const std::function<void(const detail::Sites&, double*)>& evaluate,
                          std::vector<Formula> formulas);
  template <class Arithmetic>
  static Function combine(const Function& a, const Function& b, Arithmetic arithmetic);

  void evaluate(const detail::Sites& sites, double* values) const;
  std::vector<const detail::Expression*> expressions() const;

  OnGrid onGrid_;
  OnGrid atPoints_;  ///< at the pairs (xs[i], ys[i]); without it, each pair is a grid
  std::optional<double> constant_;
  std::vector<Formula> formulas_;  ///< those it is made of
  bool isFormula_ = false;         ///< whether it is the first of those and no more
  bool hasCallables_ = true;
};

}  // namespace Stroma
