// What a formula does between two samples of a variable.

#include <cmath>
#include <random>

#include "Support.hpp"
#include "detail/Stroma_Excursions.hpp"

namespace Stroma::test {
namespace {

std::optional<detail::Excursion> between(const Formula& formula, double from, double to) {
  return detail::ExcursionSearch(formula.expression())
      .between({{}, {}, {from, from}}, {{}, {}, {to, to}}, 1e-9);
}

Formula ofU(const std::string& text, const Formula::Constants& constants = {}) {
  return {
      text, constants, {"u"}, {{"ramp", Table({0, 0, 0.5, 50, 0.501, 53, 0.502, 50.2, 1, 100})}}};
}

TEST(Excursion, OfAnyWidthIsFoundWithItsSize) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const double width = std::pow(10, -1.5 - 8 * std::ldexp(random(), -32));
    const double place = 0.2 + 0.6 * std::ldexp(random(), -32);
    for (const char* text :
         {"3*exp(-((u - p)/w)^2)", "1000*u - 3/(1 + ((u - p)/w)^2)", "abs(u - p) < w ? 4 : 1",
          "1.5*(tanh((u - p)/w + 2) - tanh((u - p)/w - 2))"}) {
      const auto found = between(ofU(text, {{"p", place}, {"w", width}}), 0, 1);
      ASSERT_TRUE(found) << text << ", " << width;
      EXPECT_NEAR(found->place, place, 3 * width) << text;
      EXPECT_NEAR(std::log(found->height * found->width / (6 * width)), 0, std::log(8)) << text;
    }
  }
}

TEST(Excursion, OfATableMayStandOnASlope) {
  const auto found = between(ofU("2*ramp(u)"), 1, 0);
  ASSERT_TRUE(found);
  EXPECT_NEAR(found->place, 0.499, 1.1e-3);
  EXPECT_NEAR(found->height, 5.6, 1e-9);
}

TEST(Excursion, IsAPoleButNotZeroOverZero) {
  EXPECT_GT(between(ofU("u/(1e-3 + u)"), 1, -44).value().height, 1e6);
  const auto noise = between(ofU("u/(exp(u) - 1)"), -1, 2);
  EXPECT_LT(noise ? noise->height * noise->width : 0, 1e-9);
}

TEST(Excursion, IsNoCrestThatTheSamplesResolve) {
  for (const char* text :
       {"sin(u)", "u*exp(-u/1.5)", "abs(u - 1.4)", "min(u, 5*(2 - u))", "u^3 - 6*u"})
    EXPECT_FALSE(between(ofU(text), 1.2, 1.9)) << text;
  for (int tenths = 25; tenths < 400; ++tenths)
    EXPECT_TRUE(between(ofU("cos(u)"), -tenths / 20.0, tenths / 20.0)) << tenths;
}

}  // namespace
}  // namespace Stroma::test
