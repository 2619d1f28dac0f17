#pragma once

#include <cmath>
#include <limits>

#include "detail/Stroma_Bessel.hpp"

#include "detail/Stroma_Lookup.hpp"

namespace Stroma::detail {

// clang-format off
enum class Operation {
  Affine, Unknown, Add, Subtract, Multiply, Divide, Power, Less, LessEqual, Equal, Select, Min, Max, Atan2,
  Abs, Sign, Floor, Sqrt, Exp, Expm1, Log, Log1p, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh,
  Asinh, Acosh, Atanh, Erf, Erfc, Sech, Hypot, Table,
  BesselI, BesselK, ScaledBesselI, ScaledBesselK  // of an order and an argument
};
// clang-format on

/// Calls `use` with the function of two doubles that computes `operation`. Those of one argument
/// ignore the second. A NaN survives comparisons, so that it is reported rather than lost.
template <class Use>
void withArithmetic(Operation operation, const Lookup* table, Use&& use) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  const auto unary = [&use](double (*f)(double)) { use([f](double a, double) { return f(a); }); };
  const auto ordered = [&use](auto f) {
    use([f](double a, double b) { return std::isunordered(a, b) ? nan : f(a, b); });
  };
  // clang-format off
  switch (operation) {
    case Operation::Add: return use([](double a, double b) { return a + b; });
    case Operation::Subtract: return use([](double a, double b) { return a - b; });
    case Operation::Multiply: return use([](double a, double b) { return a * b; });
    case Operation::Divide: return use([](double a, double b) { return a / b; });
    case Operation::Power: return use([](double a, double b) { return std::pow(a, b); });
    case Operation::Atan2: return use([](double a, double b) { return std::atan2(a, b); });
    case Operation::Less: return ordered([](double a, double b) { return a < b ? 1.0 : 0.0; });
    case Operation::LessEqual: return ordered([](double a, double b) { return a <= b ? 1.0 : 0.0; });
    case Operation::Equal: return ordered([](double a, double b) { return a == b ? 1.0 : 0.0; });
    case Operation::Min: return ordered([](double a, double b) { return a < b ? a : b; });
    case Operation::Max: return ordered([](double a, double b) { return a < b ? b : a; });
    case Operation::Sign: return unary([](double a) { return a > 0 ? 1 : a < 0 ? -1 : a; });
    case Operation::Abs: return unary(std::fabs);
    case Operation::Floor: return unary(std::floor);
    case Operation::Sqrt: return unary(std::sqrt);
    case Operation::Exp: return use([](double a, double) { return a < -746 ? 0 : std::exp(a); });  // underflow is slow
    case Operation::Expm1: return unary(std::expm1);
    case Operation::Log: return unary(std::log);
    case Operation::Log1p: return unary(std::log1p);
    case Operation::Sin: return unary(std::sin);
    case Operation::Cos: return unary(std::cos);
    case Operation::Tan: return unary(std::tan);
    case Operation::Asin: return unary(std::asin);
    case Operation::Acos: return unary(std::acos);
    case Operation::Atan: return unary(std::atan);
    case Operation::Sinh: return unary(std::sinh);
    case Operation::Cosh: return unary(std::cosh);
    case Operation::Tanh: return unary(std::tanh);
    case Operation::Asinh: return unary(std::asinh);
    case Operation::Acosh: return unary(std::acosh);
    case Operation::Atanh: return unary(std::atanh);
    case Operation::Erf: return unary(std::erf);
    case Operation::Erfc: return unary(std::erfc);
    case Operation::Sech: return unary([](double a) { return 1 / std::cosh(a); });
    case Operation::Hypot: return use([](double a, double b) { return std::hypot(a, b); });
    case Operation::BesselI: return use(besselI);
    case Operation::BesselK: return use(besselK);
    case Operation::ScaledBesselI: return use(scaledBesselI);
    case Operation::ScaledBesselK: return use(scaledBesselK);
    case Operation::Table: return use([table](double a, double) { return table->value(a); });
    case Operation::Affine: case Operation::Unknown: case Operation::Select: return;  // no arithmetic
  }
  // clang-format on
}

/// condition ? yes : no
inline double choose(double condition, double yes, double no) {
  if (std::isnan(condition)) return condition;
  return condition != 0 ? yes : no;
}

}  // namespace Stroma::detail
