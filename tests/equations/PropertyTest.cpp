#include <fmt/format.h>

#include <cmath>
#include <random>

#include "Domains.hpp"
#include "Support.hpp"
#include "detail/Stroma_Evaluation.hpp"

namespace Stroma::test {
namespace {

/// A random equation with all its terms, and a solution with layers that they could make.
Problem randomEquation(unsigned seed, std::string& description) {
  std::mt19937 random(seed);
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * std::ldexp(random(), -32);
  };
  const auto oneOf = [&](std::initializer_list<const char*> texts) {
    return std::string(texts.begin()[random() % texts.size()]);
  };
  const double nu = std::pow(10, uniform(-7, 0));
  const bool flows = random() % 2 == 0;
  const Formula::Constants constants{{"nu", nu},
                                     {"p", uniform(0, 3)},
                                     {"q", uniform(-2, 2)},
                                     {"w", uniform(0.7, 2) * (flows ? nu : std::sqrt(nu))}};
  Problem problem;
  problem.periodic = {{random() % 3 == 0, !flows && random() % 6 == 0}};
  const std::string diffusion = oneOf({"nu", "nu*(1 + sin(2*pi*x)/2)", "nu*exp(cos(2*pi*y)/2)"});
  const std::string along = flows ? oneOf({"0", "q", "q*cos(pi*y)"}) : "0";
  const std::string reaction = flows ? oneOf({"0", "1", "p*y"}) : oneOf({"1", "1 + sin(2*pi*x)^2"});
  const std::string nonlinear = oneOf({"0", "0", "u^3", "sinh(u)", "(1 + y)*atan(5*u)", "exp(u)"});
  std::string solution = "sin(2*pi*x + p)*cos(2*pi*y + q)/2";
  if (!problem.periodic[Axis::Y]) solution += oneOf({"", " + (2 + cos(2*pi*x))*exp((y - 1)/w)"});
  problem.diffusion = Formula(diffusion, constants);
  problem.velocity = {{Formula(along, constants), flows ? 1.0 : 0.0}};
  problem.reaction = Formula(reaction, constants);
  problem.nonlinearReaction = NonlinearReaction(nonlinear, constants);
  problem.exact = Formula(solution, constants);
  // Where a flow enters, only a value holds u.
  if (!problem.periodic[Axis::Y] && !flows && random() % 2 == 0)
    problem.boundary[Side::Bottom] = BoundaryCondition::neumann();
  if (!problem.periodic[Axis::Y] && random() % 3 == 0)
    problem.boundary[Side::Top] = BoundaryCondition::robin(1 / std::sqrt(nu));
  description = fmt::format("seed {}: nu = {:.1e} in {}, b = ({}, {:d}), a = {}, g = {}, u = {}",
                            seed, nu, diffusion, along, flows, reaction, nonlinear, solution);
  return problem;
}

TEST(EquationProperty, MeetsItsToleranceOrSaysThatItDoesNot) {
  const unsigned trials = trialsOr(30);
  unsigned met = 0;
  for (unsigned seed = 0; seed < trials; ++seed) {
    std::string description;
    const Problem problem = randomEquation(seed, description);
    SCOPED_TRACE(description);
    Options options;
    options.mesh.tolerance = std::pow(10, -3.0 - seed % 6);
    options.mesh.maximumUnknowns = 40000;
    const Result result = solve(problem, world(), options);
    if (!result.converged) {
      EXPECT_FALSE(result.warnings.empty());
      continue;
    }
    ++met;
    const double error = maxError(result, problem) / detail::largestValue(result.field);
    EXPECT_LT(error, options.mesh.tolerance);
    EXPECT_GT(3 * result.errorEstimate.value() + 1e-12, error);
  }
  EXPECT_GE(met, trials * 9 / 10);
}

}  // namespace
}  // namespace Stroma::test
