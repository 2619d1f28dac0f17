// Several fields.

#include <fmt/format.h>

#include <Tpetra_CrsMatrix.hpp>
#include <array>
#include <cmath>
#include <random>

#include "Stroma_Operator.hpp"
#include "Support.hpp"
#include "detail/Stroma_Bessel.hpp"
#include "detail/Stroma_Evaluation.hpp"

namespace Stroma::test {
namespace {

const std::string disk = "Curves: {wall: {Circle: [0, 0, 1]}}";

/// I₀(κr)/I₀(κ) at a depth below the wall of the unit disk.
double besselProfile(double kappa, double depth) {
  return std::exp(-kappa * depth) * detail::scaledBesselI(0, kappa * (1 - depth)) /
         detail::scaledBesselI(0, kappa);
}

TEST(SkinEffect, MatchesItsSeriesWithoutNewton) {
  const Result result = solved("skin_effect.yaml", 1e-8);
  EXPECT_NEAR(1e6 * result["Re"].field.integral(), 0.00565176129131, 1e-8);
  EXPECT_NEAR(1e6 * result["Im"].field.integral(), -3.99434314575051, 1e-8);
  EXPECT_EQ(result.newtonSteps, 0);
}

// The eigenvalues of ν⁻¹a follow from its trace and determinant.
TEST(SerialTwoWidths, AreSumsOfBesselFunctions) {
  const Result result = solved("{" + disk +
                                   ", Fields: {A: {Diffusion: 1e-12, Reaction: 2, Source: 1 + B}, "
                                   "B: {Diffusion: 1e-6, Reaction: 2, Source: 1 + A}}}",
                               1e-8);
  const double fast = 1e12 + 1e6 + std::sqrt(std::pow(1e12 + 1e6, 2) - 3e18);
  const double slow = 3e18 / fast;
  const std::array<double, 2> ofFast{1, 1e6 / (2e6 - fast)};
  const std::array<double, 2> ofSlow{1e12 / (2e12 - slow), 1};
  const double det = 1 - ofFast[1] * ofSlow[0];
  for (const double depth : {1e-7, 1e-6, 5e-6, 1e-4, 1e-3, 1e-2}) {
    for (const int i : {0, 1}) {
      const double u = 1 -
                       (1 - ofSlow[0]) / det * ofFast[i] * besselProfile(std::sqrt(fast), depth) -
                       (1 - ofFast[1]) / det * ofSlow[i] * besselProfile(std::sqrt(slow), depth);
      EXPECT_NEAR(result.fields[i].field.value({1, -depth}, 0), u, 1e-8) << depth;
    }
  }
}

TEST(SerialFastEquilibrium, IsStiffOnlyInItsOwnDirection) {
  for (const double rate : {1.0, 1e4, 1e8, 1e12}) {
    const Result result =
        solved(fmt::format("{{Constants: {{K: {}}}, ", rate) + disk + R"(, Fields: {
        A: {Diffusion: 1, Source: -K*(A - B), Boundary: {Dirichlet: 1 + x}},
        B: {Diffusion: 0.1, Source: K*(A - B), Boundary: {Dirichlet: x}}}})",
               1e-6);
    const double kappa = std::sqrt(11 * rate);
    for (const double depth : {0.5 / kappa, 3 / kappa, 0.5}) {
      const double a = result["A"].field.value({1, -depth}, 0);
      const double b = result["B"].field.value({1, -depth}, 0);
      EXPECT_NEAR(a + 0.1 * b, 1 + 1.1 * (1 - depth), 2e-6) << rate;
      EXPECT_NEAR(a - b, besselProfile(kappa, depth), 2e-6) << rate;
    }
  }
}

// The front is k^(−1/3) thick, and A − B is harmonic.
TEST(SerialAnnihilation, LeavesTheDifferenceHarmonic) {
  const Result result = solved(R"({Diffusion: 1, Constants: {k: 1e6}, Fields: {
      A: {Source: -k*A*B, Boundary: {Influx: 0, Left: {Dirichlet: 1 + 0.2*cos(pi*y)}, Right: {Dirichlet: 0}}},
      B: {Source: -k*A*B, Boundary: {Influx: 0, Left: {Dirichlet: 0}, Right: {Dirichlet: 1}}}}})",
                               1e-5);
  for (const double x : {0.1, 0.48, 0.5, 0.52, 0.9}) {
    const double difference =
        1 - 2 * x + 0.2 * std::cos(0.3 * M_PI) * std::sinh(M_PI * (1 - x)) / std::sinh(M_PI);
    EXPECT_NEAR(result["A"].field.value(x, 0.3) - result["B"].field.value(x, 0.3), difference,
                1e-5);
  }
  EXPECT_NEAR(result["A"].field.value(0.9, 0.3), 0, 1e-5);
}

std::string meeting(double rate, const std::string& guess) {
  return fmt::format(
      "{{Constants: {{k: {}}}, Diffusion: 1, Fields: {{"
      "A: {{Source: -k*A*B, {}Boundary: {{Influx: 0, Left: {{Dirichlet: 1}}}}}}, "
      "B: {{Source: -k*A*B, Boundary: {{Influx: 0, Right: {{Influx: 2*(1 - B)}}}}}}}}}}",
      rate, guess);
}

// The equations also have unstable solutions, with negative concentrations. The influx is SciPy's.
TEST(SerialAnnihilation, KeepsTheConcentrationsPositive) {
  for (const double rate : {100.0, 300.0, 1e3, 1e4}) {
    for (const char* guess : {"", "Initial Guess: 0, ", "Initial Guess: 3*x, "}) {
      const Result result = solved(meeting(rate, guess), 1e-6);
      EXPECT_GT(result["A"].field.value(1, 0.5), -1e-6) << rate << guess;
      EXPECT_GT(result["B"].field.value(0, 0.5), -1e-6) << rate << guess;
      EXPECT_TRUE(result.warnings.empty());
    }
  }
  EXPECT_NEAR(solved(meeting(100, ""), 1e-6)["A"].influxes.at("Left"), 1.274164, 1e-5);
}

// A = 0 and B = 1 solve this, but the least trace of A would grow.
TEST(Fields, WarnOfASolutionThatIsUnstable) {
  const Result result = solved(
      "{Diffusion: 1, Fields: {A: {Source: 100*A*B}, B: {Source: -100*A*B, Boundary: {Dirichlet: "
      "1}}}}",
      1e-4);
  ASSERT_EQ(result.warnings.size(), 1U);
  EXPECT_NE(result.warnings[0].find("is unstable"), std::string::npos);
}

TEST(Fields, WarnOfThatFromASolverToo) {
  const Problem problem = caseOf(
                              "{Diffusion: 1, Fields: {A: {Source: 100*A*B}, B: {Source: -100*A*B, "
                              "Boundary: {Dirichlet: 1}}}}")
                              .problem;
  const Result result =
      Solver(problem, makeMesh(problem, onMesh(MeshType::P, 8, 2).mesh), world()).solve();
  EXPECT_EQ(result.isStable, false);
  EXPECT_TRUE(warnsOf(result, "is unstable"));
}

TEST(SerialHunt, HasItsFlowRates) {
  for (const auto& [hartmann, rate] :
       {std::pair(500, 1.40535123844e-3), std::pair(15000, 2.42504729961e-6)})
    EXPECT_NEAR(
        solved("hunt_duct.yaml", 1e-6, {fmt::format("Problem/Constants/Ha={}", hartmann)})["U"]
                .field.integral() /
            rate,
        1, 1e-6);
}

const std::string concentrations = R"({Constants: {lambda: 1}, Diffusion: 1, Fields: {
    P: {Velocity X: -dx(phi), Velocity Y: -dy(phi), Source: -P*(P - N)/(2*lambda^2), Boundary: {Influx: 0, Left: {Dirichlet: 1}, Right: {Dirichlet: 1}}},
    N: {Velocity X: dx(phi), Velocity Y: dy(phi), Source: N*(P - N)/(2*lambda^2), Boundary: {Influx: 0, Left: {Influx: -N*dx(phi)}, Right: {Dirichlet: 1}}},
    phi: {Diffusion: 2*lambda^2, Source: P - N, Boundary: {Influx: 0, Left: {Dirichlet: -4}, Right: {Dirichlet: 0}}}}})";

const std::string migration = R"({Constants: {lambda: 1}, Diffusion: 1, Fields: {
    P: {Flux X: -P*dx(phi), Flux Y: -P*dy(phi), Boundary: {Influx: 0, Left: {Dirichlet: 1}, Right: {Dirichlet: 1}}},
    N: {Flux X: N*dx(phi), Flux Y: N*dy(phi), Boundary: {Influx: 0, Right: {Dirichlet: 1}}},
    phi: {Diffusion: 2*lambda^2, Source: P - N, Boundary: {Influx: 0, Left: {Dirichlet: -4}, Right: {Dirichlet: 0}}}}})";

/// From the potentials of the ions, or from their concentrations.
double currentOf(const Result& result, const std::string& deck) {
  return result["P"].influxes.at("Right") +
         (deck == concentrations ? result["phi"].fluxes.at("Right") : 0);
}

TEST(SerialIons, ConvergeInTheirConcentrationsInThinLayers) {
  for (const std::string& deck : {concentrations, migration}) {
    for (const double lambda : {1e-4, 1e-5}) {
      const Result result =
          solved(deck, 1e-4, {fmt::format("Problem/Constants/lambda={}", lambda)});
      EXPECT_NEAR(currentOf(result, deck) / (2 - 2 * std::exp(-2) + 5.9 * lambda), 1, 1e-4)
          << lambda << deck;
      if (deck != migration) continue;
      EXPECT_NEAR(result["P"].influxes.at("Left") / result["P"].influxes.at("Right"), -1, 1e-9)
          << lambda;
    }
  }
}

TEST(SerialIons, CarryTheirCurrent) {
  for (const std::string& deck : {std::string("double_layer.yaml"), concentrations, migration}) {
    for (const auto& [lambda, current] : {std::pair(1e-2, 1.78778858), std::pair(1e-3, 1.73525799)})
      EXPECT_NEAR(
          currentOf(solved(deck, 1e-6, {fmt::format("Problem/Constants/lambda={}", lambda)}),
                    deck) /
              current,
          1, 1e-5)
          << deck;
  }
}

// The tolerance is of the largest value, and the anions reach 7.
TEST(SerialIons, AreRightOrSayNotInThinLayersAndAtLooseTolerances) {
  for (const std::string& deck : {std::string("double_layer.yaml"), concentrations}) {
    for (const double lambda : {1e-4, 1e-5, 1e-7}) {
      for (const double tolerance : {1e-2, 1e-4}) {
        detail::Case job = caseOf(deck, {fmt::format("Problem/Constants/lambda={}", lambda),
                                         "Mesh/Maximum Unknowns=8000"});
        job.options.mesh.tolerance = tolerance;
        const Result result = solve(job.problem, world(), job.options);
        // The deck in logarithms has to converge, but for the thinnest layer.
        EXPECT_TRUE(result.converged || deck == concentrations || lambda < 1e-5) << lambda;
        if (!result.converged) continue;
        EXPECT_NEAR(currentOf(result, deck), 2 - 2 * std::exp(-2) + 5.9 * lambda, 7 * tolerance)
            << lambda << deck;
      }
    }
  }
}

TEST(SerialFields, GiveTheSameInAnyOrder) {
  const std::string still = "A: {Diffusion: 1, Source: 1 + B, Initial Value: 0}";
  const std::string carried =
      "B: {Diffusion: 0.02, Velocity X: 1, Reaction: A, Boundary: {Influx: 0, Left: {Dirichlet: "
      "1}}}";
  for (const auto& settings :
       {std::vector<std::string>(), std::vector<std::string>{"Time/End=0.3"}}) {
    const Result one =
        solved(fmt::format("{{Fields: {{{}, {}}}}}", still, carried), 1e-3, settings);
    const Result other =
        solved(fmt::format("{{Fields: {{{}, {}}}}}", carried, still), 1e-3, settings);
    EXPECT_EQ(one.field.mesh().unknowns(), other.field.mesh().unknowns());
    EXPECT_EQ(std::pair(one.solves, one.timeSteps), std::pair(other.solves, other.timeSteps));
    for (const char* name : {"A", "B"}) {
      EXPECT_NEAR(one[name].field.value(0.2, 0.4), other[name].field.value(0.2, 0.4), 1e-9);
      EXPECT_NEAR(one[name].errorEstimate.value() / other[name].errorEstimate.value(), 1, 1e-3);
    }
  }
}

TEST(Fields, MayMeetOnlyAtAWall) {
  // A = 1 − x/2 enters B through the right wall, and sets its value on the left.
  const Result result = solved(R"({Diffusion: 1, Fields: {
      A: {Boundary: {Influx: 0, Left: {Dirichlet: 1}, Right: {Influx: -A}}},
      B: {Diffusion: 0.25, Boundary: {Influx: 0, Left: {Dirichlet: 3*A^2}, Right: {Influx: A}}}}})",
                               1e-8);
  EXPECT_NEAR(result["B"].field.value(1, 0.5), 5, 1e-7);
}

TEST(Fields, MayBeZeroOrBarelyHeld) {
  const Result result = solved(R"({Diffusion: 1, Fields: {
      A: {Source: 2 + Z, Boundary: {Influx: 0, Left: {Dirichlet: 0}, Right: {Dirichlet: 0}}},
      Z: {Reaction: 1},
      T: {Source: 1e-10*A, Boundary: {Influx: -1e-10*T}}}})",
                               1e-8);
  EXPECT_NEAR(result["A"].field.value(0.5, 0.5), 0.25, 1e-9);
  EXPECT_NEAR(result["Z"].field.value(0.5, 0.5), 0, 1e-12);
  EXPECT_NEAR(result["T"].field.value(0.5, 0.5), 1.0 / 24, 1e-9);
}

TEST(Fields, AreRefusedByName) {
  const auto refusesDeck = [](const std::string& deck, const std::string& text) {
    return refuses([&] { caseOf(deck); }, text);
  };
  EXPECT_TRUE(refusesDeck("{Diffusion: 1, Fields: {Alpha: {Source: Alpah}}}", "Alpah"));
  EXPECT_TRUE(
      refusesDeck("{Fields: {A: {Diffusion: 1}, B: {Source: A}}}", "Problem/Fields/B/Diffusion"));
  EXPECT_TRUE(
      refusesDeck("{Diffusion: 1, Fields: {A: {Source: 1}, B: {Source: A, Boundary: {Influx: 0}}}}",
                  "level of B"));
  EXPECT_TRUE(
      refusesDeck("{Diffusion: 1, Fields: {A: {Source: B - A, Boundary: {Influx: 0}}, B: {Source: "
                  "A - B, Boundary: {Influx: 0}}}}",
                  "a sum of A and B"));
  EXPECT_TRUE(refusesDeck("{Diffusion: 1, Fields: {A: {Sorce: 1}}}", R"(Did you mean "Source")"));
  EXPECT_TRUE(
      refusesDeck("{Diffusion: 1, Source: 1, Fields: {A: {Source: 1}}}", "give this to each"));
  EXPECT_TRUE(
      refusesDeck("{Diffusion: 1, Reaction: 1, Fields: {A: {Source: 1}}}", "give this to each"));
  EXPECT_TRUE(refusesDeck("{Diffusion: 1, Constants: {A: 1}, Fields: {A: {Source: 1}}}",
                          "a Constant has this name"));
}

TEST(System, IsSymmetricAssemblesAndSuitsEveryPreconditioner) {
  const detail::Case job = caseOf("hunt_duct.yaml", {"Problem/Constants/Ha=3", "Mesh/Type=p",
                                                     "Mesh/Degree=5", "Mesh/Elements={3, 2}"});
  const Mesh mesh = makeMesh(job.problem, job.options.mesh);
  const Operator op(job.problem, mesh, world());
  ASSERT_EQ(op.getDomainMap()->getGlobalNumElements(), 2U * 6 * 36);
  MultiVector x(op.getDomainMap(), 2);
  MultiVector y(op.getDomainMap(), 2);
  x.randomize();
  op.apply(x, y);
  const double product = x.getVector(0)->dot(*y.getVector(1));
  EXPECT_NEAR(x.getVector(1)->dot(*y.getVector(0)) / product, 1, 1e-10);
  const double size = y.getVector(0)->norm2();
  op.assemble()->apply(x, y, Teuchos::NO_TRANS, 1, -1);
  EXPECT_LT(y.getVector(0)->norm2(), 1e-13 * size);

  SolverOptions options;
  const Result direct = Solver(job.problem, mesh, world(), options).solve();
  EXPECT_LE(direct.iterations, 3);
  for (const char* type : {"Element", "Two-Level", "Cluster", "Ifpack2 BLOCK RELAXATION"}) {
    options.preconditioner = type;
    const Result result = Solver(job.problem, mesh, world(), options).solve();
    EXPECT_TRUE(result.converged) << type;
    EXPECT_NEAR(result["B"].field.value(0.3, 0.4), direct["B"].field.value(0.3, 0.4), 1e-10)
        << type;
  }
}

/// Up to three fields in any units, with a known solution that has layers.
Problem randomSystem(unsigned seed, std::string& description) {
  std::mt19937 random(seed);
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * std::ldexp(random(), -32);
  };
  const auto oneOf = [&](std::initializer_list<const char*> texts) {
    return std::string(texts.begin()[random() % texts.size()]);
  };
  const std::vector<std::string> names{"A", "B", "C"};
  const std::size_t count = 1 + random() % 3;
  Problem problem;
  if (random() % 2 == 0) problem.symmetryAxis = Axis::Y;
  description = fmt::format("seed {}, axis {}", seed, problem.symmetryAxis.has_value());
  std::vector<double> units;
  for (std::size_t i = 0; i < count; ++i) units.push_back(std::pow(10, uniform(-12, 12)));
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t j = (i + 1) % count;
    const double nu = std::pow(10, uniform(-6, 0));
    // The unit of the field, and that of its equation.
    const Formula::Constants constants{{"nu", nu},
                                       {"w", std::sqrt(nu)},
                                       {"U", units[i]},
                                       {"V", units[j]},
                                       {"S", std::pow(10, uniform(-12, 12))},
                                       {"p", uniform(0, 3)}};
    const auto formula = [&](const std::string& pattern) {
      const std::string text = fmt::format(fmt::runtime(pattern), "(" + names[i] + "/U)",
                                           "(" + names[j] + "/V)", names[j]);
      description += "; " + text;
      return Formula(text, constants, names);
    };
    const std::string solution = "U*(1 + cos(2*x)*sin(3*y + p)/2 + exp((y - 1)/w)*(1 + x^2)/2)";
    NamedField& field = problem.fields.emplace_back(names[i]);
    description += fmt::format("\n{}: nu = {:.1e}", names[i], nu);
    field.exact = Formula(solution, constants);
    field.diffusion = formula(oneOf({"S*nu/U", "S*nu/U", "S*nu/U*(1 + {1}^2/4)"}));
    field.reaction = formula("2*S/U");
    field.nonlinearReaction = NonlinearReaction(
        formula(oneOf({"S*{1}", "-S*{1}", "S*{0}*{1}/2", "S*sinh({0})", "S*w*dx({2})/V"})));
    if (random() % 2 == 0) field.boundary[Side::Right] = BoundaryCondition::influx();
    // It is the exact solution's influx where the field has its exact value.
    if (field.diffusion.constant() && random() % 2 == 0)
      field.boundary[Side::Bottom] = BoundaryCondition::influx(
          Function(formula("S*w*((1 + cos(2*x)*sin(p)/2 + exp(-1/w)*(1 + x^2)/2)^3 - {0}^3)")) -
          field.diffusion * field.exact->uy);
  }
  return problem;
}

void expectMetOrSaid(unsigned trials) {
  unsigned met = 0;
  for (unsigned seed = 0; seed < trials; ++seed) {
    std::string description;
    const Problem problem = randomSystem(seed, description);
    SCOPED_TRACE(description);
    Options options;
    options.mesh.tolerance = std::pow(10, -3.0 - seed % 5);
    options.mesh.maximumUnknowns = 40000;
    const Result result = solve(problem, world(), options);
    EXPECT_TRUE(result.converged || !result.warnings.empty());
    if (!result.converged) continue;
    ++met;
    for (const FieldResult& field : result.fields) {
      const double error =
          errorNorms(field.field, problem, field.name).max / detail::largestValue(field.field);
      EXPECT_LT(error, options.mesh.tolerance) << field.name;
      EXPECT_GT(3 * field.errorEstimate.value() + 1e-12, error) << field.name;
    }
  }
  EXPECT_GE(met, trials * 9 / 10);
}

TEST(SystemProperty, HoldsOnAnyNumberOfRanks) { expectMetOrSaid(4); }
TEST(SerialSystemProperty, MeetsItsToleranceOrSaysThatItDoesNot) { expectMetOrSaid(trialsOr(30)); }

}  // namespace
}  // namespace Stroma::test
