#include "Support.hpp"

#include <algorithm>
#include <cstdlib>

namespace Stroma::test {

Problem manufactured(double epsilon, const std::string& solution, const std::string& reaction) {
  Problem problem(epsilon);
  problem.exact = Formula(solution, {{"eps", epsilon}});
  problem.reaction = Formula(reaction);
  return problem;
}

Problem fourLayers(double epsilon) {
  return manufactured(epsilon,
                      "(1 - (exp(-x/eps) + exp((x-1)/eps))/(1 + exp(-1/eps))) *"
                      "(1 - (exp(-y/eps) + exp((y-1)/eps))/(1 + exp(-1/eps)))");
}

Problem constantSource(double epsilon) {
  Problem problem(epsilon);
  problem.source = 1.0;
  return problem;
}

Problem hotWall(double epsilon) {
  Problem problem(epsilon);
  problem.boundary[Side::Left] = BoundaryCondition::dirichlet(1.0);
  return problem;
}

Curve lShape() { return Curve::polygon("wall", {0, 0, 1, 0, 1, 1, -1, 1, -1, -1, 0, -1}); }

unsigned trialsOr(unsigned usual) {
  const char* const text = std::getenv("STROMA_TRIALS");
  return text == nullptr ? usual : std::stoul(text);
}

Deck shippedDeck(const std::string& name, const std::vector<std::string>& settings) {
  return {STROMA_SOURCE_DIR "/inputs/" + name + ".xml", world(), settings};
}

detail::Case caseOf(const std::string& problem, const std::vector<std::string>& settings) {
  detail::Entries entries =
      problem[0] == '{' ? detail::parseYaml("Stroma: {Problem: " + problem + '}', "test.yaml")
                        : detail::readEntries(STROMA_SOURCE_DIR "/inputs/" + problem, {}, world());
  for (const std::string& setting : settings) entries.applySetting(setting);
  return detail::interpret(entries, world());
}

Result solved(const std::string& problem, double tolerance,
              const std::vector<std::string>& settings) {
  detail::Case job = caseOf(problem, settings);
  job.options.mesh.tolerance = tolerance;
  Result result = solve(job.problem, world(), job.options);
  EXPECT_TRUE(result.converged) << testing::PrintToString(result.warnings);
  return result;
}

Options onMesh(MeshType type, int degree, int elements) {
  Options options;
  options.mesh.type = type;
  options.mesh.degree = degree;
  options.mesh.elements = {{elements, elements}};
  return options;
}

Mesh unevenMesh() {
  MeshOptions options;
  options.type = MeshType::P;
  options.breakpoints = {{{{0, 0.1, 0.45, 1}, {0, 0.7, 1}}}};
  options.degrees = {{{{4, 3, 5}, {3, 4}}}};
  return makeMesh(Problem(1), options);
}

double maxError(const Result& result, const Problem& problem) {
  return errorNorms(result.field, problem).max;
}

testing::AssertionResult refuses(const std::function<void()>& work, const std::string& text) {
  try {
    work();
  } catch (const InputError& error) {
    if (std::string(error.what()).find(text) != std::string::npos)
      return testing::AssertionSuccess();
    return testing::AssertionFailure() << "the message lacks [" << text << "]: " << error.what();
  }
  return testing::AssertionFailure() << "nothing was refused; expected [" << text << "]";
}

bool warnsOf(const Result& result, const std::string& text) {
  return std::any_of(
      result.warnings.begin(), result.warnings.end(),
      [&](const std::string& warning) { return warning.find(text) != std::string::npos; });
}

}  // namespace Stroma::test
