#include <gtest/gtest.h>

#include <cmath>

#include "Support.hpp"
#include "detail/Stroma_Expression.hpp"
#include "detail/Stroma_Lookup.hpp"

namespace Stroma::test {
namespace {

const Formula::Tables tent{{"f", Table({0, 1, 2, 5, 3, 4})}};

TEST(Table, JoinsItsPairsAndHoldsItsEnds) {
  for (const Table& table : {tent.at("f"), Table({3, 4, 2, 5, 0, 1})}) {
    for (const auto& [argument, value] :
         {std::pair{-9.0, 1.0}, {0.0, 1.0}, {0.5, 2.0}, {2.0, 5.0}, {2.5, 4.5}, {7.0, 4.0}})
      EXPECT_EQ(table(argument), value);
    EXPECT_TRUE(std::isnan(table(NAN)));
  }
}

TEST(Table, IsCalledAndDifferentiatedInAFormula) {
  const Formula formula("f(x^2)*y + f(1)", {}, {}, tent);
  EXPECT_EQ(formula(1.5, 2), 4.75 * 2 + 3);
  EXPECT_EQ(formula.derivative(Axis::X)(1.5, 2), -1 * 3 * 2);
  EXPECT_EQ(formula.derivative(Axis::X)(2, 2), 0);
  const Formula::Tables two{{"f", Table({0, 0, 1, 1})}, {"g", Table({0, 0, 1, 3})}};
  EXPECT_EQ(Formula("g(x) - f(x)", {}, {}, two)(0.5, 0), 1);
}

TEST(Table, HasItsKinksAsBranchPoints) {
  EXPECT_EQ(detail::branchPoints(Formula("f(4*x - 1)", {}, {}, tent).expression(), Axis::X, 0, 2),
            (std::vector{0.25, 0.75, 1.0}));
}

TEST(Table, TellsAKinkFromASampledCurve) {
  for (const double digit : {1e-16, 1e-4}) {
    std::vector<double> pairs;
    for (int i = 0; i <= 1000; ++i)
      pairs.insert(
          pairs.end(),
          {1.0 * i, digit * std::round((std::sin(i / 100.0) + std::abs(i - 300) / 200.0) / digit)});
    EXPECT_EQ(Table(pairs).lookup()->kinks(), (std::vector{0.0, 300.0, 1000.0})) << digit;
  }
}

TEST(Table, RefusesWhatIsNoFunction) {
  EXPECT_TRUE(refuses([] { Table({0, 1, 2}); }, "pairs"));
  EXPECT_TRUE(refuses(
      [] {
        Table({0, 1, 1, 2, 1, 3, 1, 4});
      },
      "in pair 4, the argument 1 has a third value"));
  EXPECT_TRUE(refuses([] { Table({0, 1, 2, 2, 1, 3}); }, "all rise or all fall"));
  EXPECT_TRUE(refuses([] { Table({0, 1, 2, NAN}); }, "finite"));
  EXPECT_TRUE(refuses([] { Formula("f(x, y)", {}, {}, tent); }, "takes 1 argument"));
  EXPECT_TRUE(refuses([] { Formula("1", {}, {}, {{"sin", tent.at("f")}}); }, "cannot be named"));
}

}  // namespace
}  // namespace Stroma::test
