#include <fmt/format.h>

#include <cmath>
#include <random>

#include "Support.hpp"
#include "detail/Stroma_Features.hpp"

namespace Stroma::test {
namespace {

std::vector<detail::Feature> featuresOf(const Problem& problem) {
  const detail::Coefficients coefficients = detail::Equations(problem)[0];
  return narrowFeatures(coefficients, detail::Loads(coefficients), *coefficients.domain);
}

TEST(NarrowData, AreFoundWhereverTheyAreAndHoweverTheyAreWritten) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 40; ++trial) {
    const double p = trial < 3 ? trial / 4.0 : uniform(random);
    const double q = trial < 3 ? trial / 4.0 : uniform(random);
    const double w = std::pow(10, -6 + 3 * uniform(random));
    for (const char* text :
         {"1000*x + exp(-((x-p)^2 + (y-q)^2)/w^2)", "sin(9*y) + (hypot(x-p, y-q) < w)",
          "max(abs(x-p), abs(y-q)) < w ? 2 : 1", "1/(1 + ((x-p)^2 + (y-q)^2)/w^2)",
          "max(0, 1 - sqrt((x-p)^2 + (y-q)^2)/w)", "sech((x-p)/w)*sech((y-q)/w)",
          "5 - (tanh((x-p+w)/w) - tanh((x-p-w)/w))*exp(-((y-q)/w)^2)"}) {
      Problem problem(1e-8);
      problem.source = Formula(text, {{"p", p}, {"q", q}, {"w", w}});
      const auto features = featuresOf(problem);
      const auto isIt = [&](const detail::Feature& feature) {
        const Rectangle& box = feature.extent;
        return std::hypot(box.x0 - p, box.y1 - q) < 4 * w && feature.strength > 0.3;
      };
      EXPECT_TRUE(std::any_of(features.begin(), features.end(), isIt))
          << fmt::format("{} with p = {}, q = {}, w = {}", text, p, q, w);
    }
  }
}

TEST(NarrowData, AreNotSeenInSmoothOnes) {
  for (const char* text :
       {"sin(9*x*y)^2 + cos(9*x*y)^2", "x*(1-x)*y*(1-y)*exp(x - x^2)", "exp(-30*((x-0.3)^2 + y^2))",
        "x < 0.5 ? 1 : y", "exp(-x/1e-6)", "sin(hypot(x-0.5, y-0.5))/hypot(x-0.5, y-0.5)"}) {
    Problem problem(1);
    problem.source = Formula(text);
    EXPECT_EQ(featuresOf(problem).size(), 0) << text;
  }
}

TEST(NarrowData, ThatAFixedMeshMissesAreNamedWithTheirPlace) {
  const Function peak = Formula("exp(-((x-0.3)^2 + (y-1)^2)/1e-12)");
  std::vector<Problem> problems(4, constantSource(0.05));
  problems[0].source = 1.0 + 1e12 * peak;
  problems[1].reaction = 1.0 + 1e12 * peak;
  problems[2].boundary[Side::Top] = BoundaryCondition::dirichlet(peak);
  problems[3].boundary[Side::Top] = BoundaryCondition::robin(1e6 * peak, 0.0);
  for (const Problem& problem : problems) {
    const Result result = solve(problem, world(), onMesh(MeshType::RP, 12));
    EXPECT_FALSE(result.converged);
    EXPECT_TRUE(warnsOf(result, "narrow feature near (0.3, "));
  }
  problems[0].source = 1.0 + peak;  // it moves u by 1e-9
  EXPECT_TRUE(solve(problems[0], world(), onMesh(MeshType::RP, 12)).warnings.empty());
}

}  // namespace
}  // namespace Stroma::test
