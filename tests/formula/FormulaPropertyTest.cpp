#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <random>

#include "Support.hpp"

namespace Stroma::test {
namespace {

using Complex = std::complex<double>;

/// A random formula with its value, computed as it is made. A tiny imaginary step in x gives ∂/∂x.
struct Generated {
  std::string text;
  Complex value;
};

Generated generate(std::mt19937& random, int depth, Complex x, double y) {
  const auto pick = random() % (depth == 0 ? 3 : 11);
  if (pick == 0) return {"x", x};
  if (pick == 1) return {"y", y};
  if (pick == 2) {
    const double number = static_cast<double>(random() % 40) / 16;
    return {fmt::to_string(number), number};
  }
  const Generated a = generate(random, depth - 1, x, y);
  const Generated b = generate(random, depth - 1, x, y);
  const auto text = [&](const char* pattern) {
    return fmt::format(fmt::runtime(pattern), a.text, b.text);
  };
  // clang-format off
  switch (pick) {
    case 3: return {text("({} + {})"), a.value + b.value};
    case 4: return {text("({}-{})"), a.value - b.value};
    case 5: return {text("({} * {})"), a.value * b.value};
    case 6: return {text("({}/(1 + {}^2))"), a.value / (1.0 + b.value * b.value)};
    case 7: return {text("(-{}**2)"), -a.value * a.value};
    case 8: return {text("sin( {} )"), std::sin(a.value)};
    case 9: return {text("exp(cos({}))"), std::exp(std::cos(a.value))};
    default: return {text("(y < 0.5 ? {} : {})"), y < 0.5 ? a.value : b.value};
  }
  // clang-format on
}

TEST(FormulaProperty, RandomFormulasAndTheirDerivativesHaveTheRightValuesOnAGrid) {
  constexpr double step = 1e-100;
  const Coordinates xs{0.1, {1, -0.25}, {1, -0.125}};
  const Coordinates ys{0.2, {0.5, 0.125}};
  for (unsigned seed = 0; seed < 1000; ++seed) {
    std::vector<Generated> expected;
    for (const Coordinate& x : xs) {
      for (const Coordinate& y : ys) {
        std::mt19937 random(seed);
        expected.push_back(generate(random, 4, {x.value(), step}, y.value()));
      }
    }
    const Formula formula(expected[0].text);
    std::vector<double> values(expected.size());
    std::vector<double> slopes(expected.size());
    formula.evaluate(xs, ys, values.data());
    formula.derivative(Axis::X).evaluate(xs, ys, slopes.data());
    for (std::size_t i = 0; i < expected.size(); ++i) {
      const double slope = expected[i].value.imag() / step;
      ASSERT_NEAR(values[i], expected[i].value.real(), 1e-11 * (1 + std::abs(values[i])))
          << expected[0].text;
      ASSERT_NEAR(slopes[i], slope, 1e-10 * (1 + std::abs(slope))) << expected[0].text;
    }
  }
}

TEST(FormulaProperty, ADamagedFormulaIsReadOrRefusedWithItsPlace) {
  const std::string alphabet = "xy019.e+-*/^()<>=?:,&| s\xE9";
  std::mt19937 random(7);
  int refusals = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    std::string text = generate(random, 3, 0, 0).text;
    text[random() % text.size()] = alphabet[random() % alphabet.size()];
    try {
      Formula(text).derivative(Axis::Y)(0.5, 0.5);
    } catch (const InputError& error) {
      ++refusals;
      ASSERT_EQ(std::string(error.what()).back(), '^') << text;
    }
  }
  EXPECT_GT(refusals, 2500);
}

}  // namespace
}  // namespace Stroma::test
