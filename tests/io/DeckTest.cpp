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

TEST(Deck, AcceptsItsOwnValidParameters) {
  const Deck deck(*Deck::getValidParameters());
  EXPECT_EQ(deck.options().mesh.type, MeshType::Automatic);
  EXPECT_EQ(deck.options().mesh.tolerance, 1e-6);
  EXPECT_EQ(deck.options().solver.maximumIterations, 5000);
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
