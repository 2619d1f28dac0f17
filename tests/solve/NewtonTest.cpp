// Newton's method by itself, on insulated bodies, whose solutions are the roots of their reactions.

#include <cmath>
#include <optional>

#include "Support.hpp"
#include "detail/Stroma_Newton.hpp"
#include "detail/Stroma_Stages.hpp"

namespace Stroma::test {
namespace {

using namespace detail;

struct Root {
  Root(const std::string& reaction, double start) {
    const Equations equations(
        caseOf("{Diffusion: 1e-3, Reaction: 0, Boundary: {Influx: 0}, Nonlinear Reaction: " +
               reaction + "}")
            .problem);
    const auto layout = std::make_shared<const Layout>(unevenMesh(), alone());
    std::vector<double> x(layout->localSize());
    for (const Element& element : layout->elements()) x[element.offset] = 2 * start;
    Corrector corrector(layout, {});
    report = runNewton(corrector, equations, equations.loads(),
                       {nullptr, nullptr, equations.sizes()}, {1e-10, 1e-8, widestRadius, 100}, x);
    value = x[0] / 2;
  }

  NewtonReport report;

  double value;
};

TEST(SerialNewton, KeepsItsMatrixNearTheRoot) {
  const Root root("u^3 - 8", 2.01);
  EXPECT_NEAR(root.value, 2, 1e-10);
  EXPECT_EQ(root.report.errorEstimate, 0);
  EXPECT_LE(root.report.steps, 6);
  EXPECT_EQ(root.report.factorisations, 1);
}

// Whole steps on an arctangent diverge from a distance of 1.39.
TEST(SerialNewton, ShortensAStepThatOvershoots) {
  const Root root("atan(u - 1)", 30);
  EXPECT_NEAR(root.value, 1, 1e-9);
  EXPECT_LE(root.report.steps, 15);
}

TEST(SerialNewton, LeavesAnUnstableRootForTheStableOneOnItsSide) {
  EXPECT_NEAR(Root("u^3 - u", 0.01).value, 1, 1e-9);
  EXPECT_NEAR(Root("u^3 - u", -0.01).value, -1, 1e-9);
}

TEST(SerialNewton, SaysWhenThereIsNoRoot) {
  const Root root("-exp(u)", 0);
  EXPECT_GT(root.report.errorEstimate, 1);
  EXPECT_NE(root.report.failure.find("no solution was found"), std::string::npos);
}

/// The last share that was reached, if no stride may exceed `longest` nor pass `fold`.
std::pair<bool, double> climbed(double longest, double fold) {
  double reached = 0;
  const auto top =
      inStages(detail::Equations(Problem(1)), [&](double share, const std::optional<Foothold>&) {
        if (share > std::min(reached + longest, fold)) return std::optional<Foothold>();
        reached = share;
        return std::optional(Foothold{unevenMesh(), {}, {}});
      });
  return {top.has_value(), reached};
}

TEST(SerialStages, ShortenTheirStridesAndEndAtAFold) {
  EXPECT_EQ(climbed(0.02, 2), std::pair(true, 1.0));
  const auto [arrives, reached] = climbed(1, 0.3);
  EXPECT_FALSE(arrives);
  EXPECT_NEAR(reached, 0.3, 0.02);
}

}  // namespace
}  // namespace Stroma::test
