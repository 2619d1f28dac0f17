#include <fmt/format.h>

#include <boost/algorithm/string.hpp>
#include <fstream>

#include "Support.hpp"

namespace Stroma::test {
namespace {

double percentError(const Deck& deck) {
  const Result result = solve(deck.problem(), world(), deck.options());
  EXPECT_TRUE(result.converged);
  return 100 * errorNorms(result.field, deck.problem()).h2EpsRelative;
}

TEST(PublishedFunctional, HasTheMinimisersOfAnIndependentModel) {
  std::ifstream table(STROMA_SOURCE_DIR "/tests/acceptance/data/minimisers.csv");
  std::string line;
  std::getline(table, line);
  int rows = 0;
  for (std::vector<std::string> cells; std::getline(table, line); ++rows) {
    boost::split(cells, line, [](char c) { return c == ','; });
    const Deck deck = shippedDeck(
        "paper/example" + cells[0],
        {fmt::format("Mesh/Elements={{{}, {}}}", cells[1], cells[2]), "Mesh/Degree=" + cells[3],
         "Problem/Epsilon=" + cells[4], "Discretization/Functional=Published"});
    EXPECT_NEAR(percentError(deck) / std::stod(cells[5]), 1, 0.01) << line;
  }
  EXPECT_EQ(rows, 26);
}

TEST(ScaledFunctional, BeatsTheRpExamplesAHundredfold) {
  EXPECT_LE(percentError(shippedDeck("paper/example4")), 5.08e-4 / 100);
  EXPECT_LE(percentError(shippedDeck("paper/example5")), 5.56e-2 / 100);
}

TEST(PublishedMethod, IsRightOrSaysThatItIsNot) {
  for (const double eps : {1.0, 0.1, 1e-2, 1e-4, 1e-10}) {
    for (const Functional functional : {Functional::Published, Functional::Scaled}) {
      for (const char* preconditioner :
           {"Published", "Published Unweighted", "Automatic", "Direct"}) {
        SCOPED_TRACE(fmt::format("eps {}, functional {}, {}", eps, static_cast<int>(functional),
                                 preconditioner));
        const Problem problem = fourLayers(eps);
        Options options = onMesh(MeshType::RP, 10);
        options.solver.functional = functional;
        options.solver.preconditioner = preconditioner;
        const Result result = solve(problem, world(), options);
        const double error = maxError(result, problem);
        EXPECT_TRUE(error < 1e-3 || !result.warnings.empty()) << error;
        EXPECT_GT(result.errorEstimate, std::min(error, 1.0) / 3);
        EXPECT_TRUE(eps < 1 || result.converged);
      }
    }
  }
}

}  // namespace
}  // namespace Stroma::test
