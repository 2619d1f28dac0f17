#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

double at(const std::string& text, double x = 0.3, double y = 0.7) { return Formula(text)(x, y); }

TEST(Formula, FollowsTheUsualPrecedence) {
  EXPECT_EQ(at("-x^2", 3), -9);
  EXPECT_EQ(at("2^3^2"), 512);
  EXPECT_EQ(at("2**3**2"), 512);
  EXPECT_EQ(at("2^-1 * 4"), 2);
  EXPECT_EQ(at("1 - 2 - 3 + 8/4/2"), -3);
  EXPECT_EQ(at(" 1d2 + .5E+1\t+ 2. "), 107);
}

TEST(Formula, ComparesAndChooses) {
  EXPECT_EQ(at("x < 0.5 ? 1 : 2"), 1);
  EXPECT_EQ(at("x >= 0.5 ? 1 : y > 0.5 ? 2 : 3"), 2);
  EXPECT_EQ(at("(x <= 0.3) + (x == 0.3) + (x != y) + (x > 0.3)"), 3);
  EXPECT_EQ(at("(x < y && y < 0.5) + 2*(x > y || y > 0.5)"), 2);
  EXPECT_EQ(at("if(x < 0, sqrt(-x), 5)"), 5);
  EXPECT_EQ(at("ceil(x) + floor(-y) + log10(100)"), 2);
}

TEST(Formula, KeepsANaNThroughComparisons) {
  for (const char* text :
       {"sqrt(-x) < 1", "min(1, sqrt(-x))", "max(sqrt(-x), 1)", "log(-x) ? 1 : 2"}) {
    EXPECT_TRUE(std::isnan(at(text))) << text;
  }
}

TEST(Formula, KeepsItsDigitsFarFromTheOrigin) {
  const double eps = 1e-12;
  const Coordinate x(5, -0.3 * eps);
  for (const char* text :
       {"(5-x)/eps", "5/eps - x/eps", "-(x-5)*(1/eps)", "(5-x)/eps + 7*(y+1)/eps"}) {
    EXPECT_NEAR(Formula(text, {{"eps", eps}})(x, -1), 0.3, 1e-15) << text;
  }
  EXPECT_EQ(Formula("x < 0.5")({0.5, -1e-30}, 0), 1);
}

TEST(Formula, DifferentiatesEveryFunction) {
  const double h = 1e-5;
  for (const char* text : {"abs(x-y)",
                           "sqrt(x*y)",
                           "exp(x*y)",
                           "expm1(x)",
                           "log(x+y)",
                           "log10(x)",
                           "log1p(x)",
                           "sin(x*y)",
                           "cos(x*y)",
                           "tan(x)",
                           "asin(x)",
                           "acos(x)",
                           "atan(x/y)",
                           "sinh(x)",
                           "cosh(x)",
                           "tanh(x)",
                           "asinh(x)",
                           "acosh(1+x)",
                           "atanh(x)",
                           "sech(x*y)",
                           "coth(2+x)",
                           "hypot(x, y)",
                           "besseli0(x*y)",
                           "besseli1(x-y)",
                           "besselk0(1+x*y)",
                           "besselk1(1+x)",
                           "besseli0e(x-y)",
                           "besseli1e(200+x*y)",
                           "besselk0e(1+x)",
                           "besselk1e(1+x*y)",
                           "erf(x)",
                           "erfc(x*y)",
                           "min(x^3, y)",
                           "max(x^3, y*x)",
                           "x^y",
                           "y^x",
                           "(x-1)^3",
                           "atan2(y, x)",
                           "atan2(x, y)",
                           "x < y ? x^4 : x",
                           "sign(x)*floor(x+2)*x^2"}) {
    const Formula f(text);
    const Formula fx = f.derivative(Axis::X);
    EXPECT_NEAR(fx(0.3, 0.7), (f(0.3 + h, 0.7) - f(0.3 - h, 0.7)) / (2 * h), 1e-8) << text;
    EXPECT_NEAR(fx.derivative(Axis::Y)(0.3, 0.7), (fx(0.3, 0.7 + h) - fx(0.3, 0.7 - h)) / (2 * h),
                1e-8)
        << text;
  }
}

TEST(Formula, HasBesselFunctionsThatKeepTheirWronskian) {
  EXPECT_NEAR(at("besseli0(1) + besselk0(1)"), 1.2660658777520084 + 0.4210244382407083, 1e-15);
  for (const double x : {1e-9, 0.7, 30.0, 99.9, 100.1, 600.0})
    EXPECT_NEAR(at("x*(besseli0(x)*besselk1(x) + besseli1(x)*besselk0(x))", x), 1, 1e-14) << x;
  for (const double x : {0.7, 100.1, 1e4, 1e14})
    EXPECT_NEAR(at("x*(besseli0e(x)*besselk1e(x) + besseli1e(x)*besselk0e(x))", x), 1, 1e-14) << x;
  EXPECT_EQ(Formula("sech(x)").derivative(Axis::X)(1e5, 0), 0);
}

TEST(Formula, KnowsWhenItIsConstant) {
  EXPECT_EQ(Formula("2*k + cos(0)", {{"k", 3}}).constant(), 7);
  EXPECT_FALSE(Formula("y").constant());
}

TEST(Formula, PointsAtAMistake) {
  EXPECT_TRUE(refuses([] { at("1 + * x"); }, "\n    1 + * x\n        ^"));
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "expected a number"},
      {"sin(x", "expected ')'"},
      {"x ? 1", "expected ':'"},
      {"x)", "closes nothing"},
      {"2 x", "expected an operator"},
      {"0,01", "decimals with a point"},
      {"2x", "as in 2*x"},
      {"sin(2x)", "as in 2*x"},
      {"x[0]*2", "Write x for x[0]"},
      {"exp(x.^2)", "write ^ for .^"},
      {"x.*y", "write * for .*"},
      {"x < 1 & y < 1", "write &&"},
      {"(x < 1 and y < 1)", "write &&"},
      {"x < 1 | y < 1", "write ||"},
      {"I0(x)", "Did you mean \"besseli0\""},
      {"0 < x < 1", "do not chain"},
      {"sine(x)", "Did you mean \"sin\""},
      {"z", "unknown name \"z\""},
      {"x(1-x)", "needs its *"},
      {"atan2(x)", "takes 2 arguments"},
      {"exp", "is a function"},
      {"1e999", "beyond the range"},
      {"x\xC2\xB2", "character 2"},
      {std::string(5000, '(') + 'x', "nested deeper"},
      {std::string(5000, '-') + 'x', "nested deeper"},
      {std::string(10001, '1'), "the limit is 10000"}};
  for (const auto& mistake : cases)
    EXPECT_TRUE(refuses([&] { at(mistake.first); }, mistake.second));
}

}  // namespace
}  // namespace Stroma::test
