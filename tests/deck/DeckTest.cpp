#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Teuchos_YamlParameterListCoreHelpers.hpp>
#include <fstream>
#include <sstream>

#include "Support.hpp"
#include "detail/Stroma_Case.hpp"
#include "detail/Stroma_Names.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_Text.hpp"

namespace Stroma::test {
namespace {

Teuchos::ParameterList exampleList() {
  Teuchos::ParameterList list("Stroma");
  list.sublist("Problem")
      .set("Epsilon", 0.125)
      .set("Source", "x < 0.5 ? k : 2")
      .sublist("Constants")
      .set("k", 7);
  list.sublist("Mesh")
      .set("Type", "hp")
      .set("Degree", 9)
      .set("Elements", Teuchos::Array<int>(std::vector{2, 3}));
  list.sublist("Mesh").set("Layer Sides",
                           Teuchos::Array<std::string>(detail::Names{"Left", "Top"}));
  list.sublist("Discretization").set("Conforming", true);
  return list;
}

void expectExample(const Problem& problem, const Options& options) {
  EXPECT_EQ(problem.epsilon, 0.125);
  EXPECT_EQ(problem.source(0.1, 0), 7);
  EXPECT_EQ(options.mesh.type, MeshType::HP);
  EXPECT_EQ(options.mesh.degree, 9);
  EXPECT_EQ(options.mesh.elements[Axis::Y], 3);
  EXPECT_EQ(options.mesh.layerSides, (std::vector{Side::Left, Side::Top}));
  EXPECT_TRUE(options.solver.conforming);
}

TEST(Deck, TakesAParameterList) {
  const Deck deck(exampleList());
  expectExample(deck.problem(), deck.options());
  EXPECT_TRUE(deck.warnings().empty());

  Teuchos::ParameterList list = exampleList();
  list.sublist("Problem").set("Epsilon", 0.1 + 0.2);
  EXPECT_EQ(Deck(list).problem().epsilon, 0.1 + 0.2);
  list.sublist("Mesh").set("Degre", 4);
  EXPECT_TRUE(
      refuses([&] { Deck{list}; }, "unknown parameter \"Mesh/Degre\". Did you mean \"Degree\"?"));
}

TEST(Deck, ReadsWhatTeuchosWrites) {
  std::ostringstream xml;
  std::ostringstream yaml;
  Teuchos::writeParameterListToXmlOStream(exampleList(), xml);
  Teuchos::writeParameterListToYamlOStream(exampleList(), yaml);
  for (const std::string& text : {xml.str(), yaml.str()}) {
    SCOPED_TRACE(text);
    const detail::Case job = detail::interpret(detail::parseDeck(text, "deck"));
    expectExample(job.problem, job.options);
  }
}

TEST(Deck, NamesWhatIsWrongWithADomainOrATerm) {
  const std::string ring = "Curves: {w: {Circle: [0, 0, 1]}}";
  for (const auto& [text, words] : std::vector<std::pair<std::string, std::string>>{
           {"Curves: {a: {Points: [0, 0, 1, 0, 1, 1]}}", "(1, 1)"},
           {"Curves: {a: {Circle: [0, 0, 1]}, b: {Circle: [1, 0, 1]}}", "crosses"},
           {"Curves: {a: {Circle: [0, 0, 1], Polygon: [0, 0, 1, 0, 1, 1]}}", "of one kind"},
           {ring + ", Domain: [0, 1, 0, 1]", "only one of"},
           {ring + ", Boundary: {v: {Neumann: 0}}", R"(The domain has "w")"},
           {ring + ", Regions: {core: {Source: 1}}", "no region is named"},
           {"Source: max(x, y)", "put quotes around"},
           {ring + ", Periodic: [X]", "only a rectangular"},
           {"Periodic: [Y], Boundary: {Top: {Neumann: 0}}", "this side is periodic"},
           {"Exact Solution: u", "Only the terms of an equation"}}) {
    const std::string deck = "Stroma: {Problem: {Epsilon: 1, " + text + "}}";
    EXPECT_TRUE(refuses([&] { detail::interpret(detail::parseDeck(deck, "deck")); }, words));
  }
}

TEST(Deck, AcceptsItsOwnValidParameters) {
  const Deck deck(*Deck::getValidParameters());
  EXPECT_EQ(deck.options().mesh.type, MeshType::Automatic);
  EXPECT_EQ(deck.options().mesh.tolerance, 1e-6);
  EXPECT_EQ(deck.options().solver.maximumIterations, 5000);
}

TEST(Deck, KeepsEpsilonRequiredAfterTeuchosSetsTheDefaults) {
  Teuchos::ParameterList list("Stroma");
  list.sublist("Problem").set("Source", "1");
  list.validateParametersAndSetDefaults(*Deck::getValidParameters());
  EXPECT_TRUE(refuses([&] { Deck{list}; }, "it is required"));
  EXPECT_EQ(Deck(*Deck::getValidParameters()).warnings(),
            detail::Names{R"(Stroma: "Problem/Epsilon" is not set, and is taken as 1.)"});

  list.sublist("Problem").set("Epsilon", 0.25);
  std::ostringstream xml;
  std::ostringstream yaml;
  Teuchos::writeParameterListToXmlOStream(list, xml);
  Teuchos::writeParameterListToYamlOStream(list, yaml);
  for (const std::string& text : {xml.str(), yaml.str()}) {
    SCOPED_TRACE(text);
    const detail::Case job = detail::interpret(detail::parseDeck(text, "deck"));
    EXPECT_EQ(job.problem.epsilon, 0.25);
    EXPECT_FALSE(job.problem.exact);
    EXPECT_EQ(job.warnings, detail::Names{});
  }
}

TEST(Deck, TakesEveryIntegerTypeOfTeuchos) {
  Teuchos::ParameterList list = exampleList();
  list.sublist("Mesh").set("Degree", 9L).set<short>("Levels", 2).set("Maximum Unknowns", 7UL);
  const MeshOptions mesh = Deck(list).options().mesh;
  EXPECT_EQ(mesh.degree + mesh.levels + mesh.maximumUnknowns, 18);
}

TEST(Deck, DoesArithmeticInEveryNumber) {
  const auto read = [](const std::string& constants) {
    return detail::interpret(detail::parseDeck(
        "Problem: {Epsilon: sqrt(D/k), Domain: [0, 2*pi, 0, 'max(k, 1)'], Constants: {" +
            constants + "}}\nMesh: {Degree: 2*k}\nOutput: {Probes: [eps, pi]}",
        "deck"));
  };
  const detail::Case job = read("D: k^2/m, k: 4, m: 4*k");
  EXPECT_EQ(job.problem.epsilon, 0.5);
  EXPECT_EQ(job.problem.domain.x1 + job.problem.domain.y1, 2 * M_PI + 4);
  EXPECT_EQ(job.options.mesh.degree, 8);
  EXPECT_EQ(job.outputs.probes, (std::vector{0.5, M_PI}));
  EXPECT_TRUE(refuses([&] { read("D: k, k: m, m: 2*k"); }, "k -> m -> k"));
  EXPECT_TRUE(
      refuses([&] { read("D: x, k: 4"); }, "deck:1: \"Problem/Constants/D\": \"x\" depends on"));

  Teuchos::ParameterList list;
  list.sublist("Problem")
      .set("Epsilon", "1/8")
      .set("Domain", Teuchos::Array<std::string>(detail::Names{"0", "pi", "0", "1"}));
  EXPECT_EQ(Deck(list).problem().epsilon * Deck(list).problem().domain.x1, M_PI / 8);
}

TEST(Deck, BlamesWhatTheUserWrote) {
  EXPECT_TRUE(refuses([] { shippedDeck("four_layers", {"Solver/Belos/Convergence Tolerance=2"}); },
                      "--set: \"Solver/Belos/Convergence Tolerance\": 2 is out of range"));
}

TEST(Deck, GivesBelosAndIfpack2TheTypesTheyAskFor) {
  const Deck deck = shippedDeck(
      "four_layers", {"Solver/Preconditioner=ifpack2 ilut", "Solver/Belos/Num Blocks=1e2",
                      "Solver/Ifpack2/fact: ilut level-of-fill=2"});
  EXPECT_EQ(deck.options().solver.belos.get<int>("Num Blocks"), 100);
  EXPECT_EQ(deck.options().solver.ifpack2.get<double>("fact: ilut level-of-fill"), 2);
}

TEST(Schema, IsAllInTheManual) {
  std::ostringstream manual;
  manual << std::ifstream(STROMA_SOURCE_DIR "/doc/decks.md").rdbuf();
  for (const detail::Parameter& parameter : detail::schema()) {
    EXPECT_NE(manual.str().find(parameter.path.substr(parameter.path.rfind('/') + 1)),
              std::string::npos)
        << parameter.path;
  }
}

TEST(Text, StaysTextInCsvXmlAndOnATerminal) {
  EXPECT_EQ(detail::csvText("=1+x"), "'=1+x");
  EXPECT_EQ(detail::csvText("a,\"b\""), R"("a,""b""")");
  EXPECT_EQ(detail::xmlText("a<&\">"), "a&lt;&amp;&quot;&gt;");
  EXPECT_EQ(detail::printable("a\033[2J\n"), "a?[2J\n");
}

}  // namespace
}  // namespace Stroma::test
