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

/// A strip of any aspect, of two materials of any contrast, in which a reaction of any weakness
/// may be all that holds the level. u varies as much as that reaction could make it.
Problem randomStrip(unsigned seed, std::string& description) {
  std::mt19937 random(seed);
  const auto power = [&](double low, double high) {
    return std::pow(10, low + (high - low) * std::ldexp(random(), -32));
  };
  const double length = power(-6, 2);
  const double aspect = random() % 4 == 0 ? 1 : power(0, 7);
  const double contrast = random() % 2 == 0 ? 1 : power(0, 12);
  const double hold = power(-14, 1);
  const bool hasWall = random() % 3 == 0;
  const Formula::Constants constants{{"L", length},
                                     {"K", contrast},
                                     {"k", hold / (length * length)},
                                     {"d", hasWall ? 0.3 : std::min(hold, 0.3)}};
  const std::string g = std::array{"0", "k*sinh(u)", "k*u^3", "k*exp(u)"}[random() % 4];
  const std::string u = "1 + d*(1 + cos(2*pi*x/L))/(x < L/2 ? 1 : K)";
  const bool flows = random() % 4 == 0;
  Problem problem;
  problem.domain = {0, length, 0, length / aspect};
  problem.diffusion = contrast == 1 ? Formula("1") : Formula("x < L/2 ? 1 : K", constants);
  problem.velocity[Axis::X] = Formula(flows ? "sin(2*pi*x/L)^2/L" : "0", constants);
  problem.reaction = Formula(g == "0" ? "k" : "0", constants);
  problem.nonlinearReaction = NonlinearReaction(g, constants);
  problem.exact = Formula(u, constants);
  problem.boundary.values.fill(BoundaryCondition::neumann(0.0));
  if (hasWall) problem.boundary[Side::Left] = {};
  const double miss = random() % 2 == 0 ? power(-6, -1) : 0;
  if (miss > 0) problem.initialGuess = problem.exact->u * (1 + miss);
  description = fmt::format(
      "seed {}: aspect {:.0e}, contrast {:.0e}, hold {:.0e}, g = {}, wall {}, flow {}, guess off "
      "by {:.0e}",
      seed, aspect, contrast, hold, g, hasWall, flows, miss);
  return problem;
}

void expectMetOrSaid(Problem (*draw)(unsigned, std::string&), unsigned trials) {
  unsigned met = 0;
  for (unsigned seed = 0; seed < trials; ++seed) {
    std::string description;
    const Problem problem = draw(seed, description);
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

TEST(EquationProperty, MeetsItsToleranceOrSaysThatItDoesNot) {
  expectMetOrSaid(randomEquation, trialsOr(30));
}

TEST(EquationProperty, HoldsOnThinStripsThatLittleHolds) {
  expectMetOrSaid(randomStrip, trialsOr(100));
}

}  // namespace
}  // namespace Stroma::test
