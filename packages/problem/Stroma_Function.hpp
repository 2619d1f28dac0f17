#pragma once

#include <functional>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "Stroma_Coordinate.hpp"
#include "Stroma_Formula.hpp"

namespace Stroma {

namespace detail {
class Input;
struct Sites;
}  // namespace detail

/// A function of x and y: a number, a Formula, a callable, or sums and products of those.
///
/// A callable takes two doubles or two Coordinates, and then the time if it needs that. Only the
/// second kind keeps its digits inside a thin layer far from the origin: `[=](Coordinate x,
/// Coordinate) { return exp(-(1.0 - x) / eps);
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

  template <class Callable,
            std::enable_if_t<std::is_invocable_r_v<double, Callable&, double, double, double> &&
                                 !std::is_invocable_v<Callable&, double, double>,
                             long> = 0>
  Function(Callable f)
      : Function(inTime([f](double t) -> Function {
          return [f, t](Coordinate x, Coordinate y) { return call(f, x, y, 0, t); };
        })) {}

  explicit operator bool() const { return static_cast<bool>(onGrid_); }

  double operator()(Coordinate x, Coordinate y) const;
  void evaluate(const Coordinates& xs, const Coordinates& ys, double* values) const;

  /// The value, if the function is known to be constant.
  std::optional<double> constant() const { return constant_; }

  friend Function operator+(const Function& a, const Function& b);
  friend Function operator-(const Function& a, const Function& b);
  friend Function operator*(const Function& a, const Function& b);

  /// For Stroma's own packages: whether it depends on the time, and on a field; and what it is at
  /// one time.
  bool usesTime() const { return static_cast<bool>(atTime_); }
  bool usesFields() const;
  Function at(double time) const { return atTime_ ? atTime_(time) : *this; }
  /// Also for those: nothing, unless it is a number or a Formula.
  std::optional<Formula> formula() const;
  const std::vector<Formula>& formulas() const { return formulas_; }
  static Function onSites(const std::function<void(const detail::Sites&, double*)>& evaluate,
                          std::vector<Formula> formulas);
  void evaluate(const detail::Sites& sites, double* values) const;

 private:
  friend class detail::Input;

  // Only a Coordinate can be made from two braced numbers, so this tells the two kinds apart.
  // Generic lambdas get doubles.
  template <class Callable, class... Time>
  static auto call(Callable& f, Coordinate x, Coordinate y, int /*preferred*/, Time... t)
      -> decltype(f({0.0, 0.0}, {0.0, 0.0}, t...)) {
    return f(x, y, t...);
  }
  template <class Callable, class... Time>
  static double call(Callable& f, Coordinate x, Coordinate y, long /*fallback*/, Time... t) {
    return f(x.value(), y.value(), t...);
  }

  static Function inTime(std::function<Function(double)> atTime);
  template <class Arithmetic>
  static Function combine(const Function& a, const Function& b, Arithmetic arithmetic);
  std::vector<const detail::Expression*> expressions() const;

  OnGrid onGrid_;
  OnGrid atPoints_;  ///< at the pairs (xs[i], ys[i]); without it, each pair is a grid
  std::function<Function(double)> atTime_;
  std::optional<double> constant_;
  std::vector<Formula> formulas_;  ///< those it is made of
  bool isFormula_ = false;         ///< whether it is the first of those and no more
  bool hasCallables_ = true;
};

}  // namespace Stroma
