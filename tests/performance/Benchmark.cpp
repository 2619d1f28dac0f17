#include "Benchmark.hpp"

#include <sys/resource.h>

#include <Tpetra_Core.hpp>
#include <cstdio>
#include <iostream>

namespace Stroma::benchmark {

Problem fourLayers(double epsilon) {
  const auto g = [](const std::string& t) {
    return "(1 - (exp(-" + t + "/eps) + exp((" + t + "-1)/eps))/(1 + exp(-1/eps)))";
  };
  Problem problem(epsilon);
  problem.source =
      Formula(g("x") + " + " + g("y") + " - " + g("x") + '*' + g("y"), {{"eps", epsilon}});
  return problem;
}

Problem disk() {
  Problem problem(eps);
  problem.shape = Shape({Curve::circle("wall", 0, 0, 1)});
  problem.source = [](double x, double y) { return 1 + x * y; };
  return problem;
}

Options rpOptions(int degree, int elements) {
  Options options;
  options.mesh.type = MeshType::RP;
  options.mesh.degree = degree;
  options.mesh.elements = {{elements, elements}};
  options.solver.estimateError = false;
  return options;
}

double peakBytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

}  // namespace Stroma::benchmark

int main(int argc, char** argv) try {
  using namespace Stroma::benchmark;
  const std::vector<std::string> words(argv, argv + argc);
  const Tpetra::ScopeGuard guard(&argc, &argv);
  const Stroma::Comm comm = Tpetra::getDefaultComm();
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  const std::string& part = words.at(1);
  if (part == "square") {
    racesOnSquare(comm);
  } else if (part == "shapes") {
    racesOnShapes(comm);
  } else if (part == "quench") {
    racesInTime(comm);
  } else if (part == "electrode") {
    raceAtElectrode(comm);
  } else if (part == "flow") {
    raceInFlow(comm);
  } else if (part == "equations") {
    otherEquations(comm);
  } else if (part == "mesh") {
    meshFile(comm, words.at(2));
  } else if (part == "errors") {
    trueErrors(comm, {words.begin() + 2, words.end()});
  } else if (part == "ifpack2") {
    againstIfpack2(comm);
  } else if (part == "kernels") {
    kernelRates(comm);
  } else if (part == "mumps") {
    againstMumps(comm);
  } else if (part == "size") {
    growthWithSize(comm, std::stod(words.at(2)), std::stoi(words.at(3)));
  } else if (part == "ranks") {
    twoRanks(comm);
  } else if (part == "traffic") {
    traffic(comm);
  } else {
    throw std::invalid_argument("no part is named " + part);
  }
} catch (const std::exception& error) {
  std::cerr << "stroma-benchmark: " << error.what() << "\nRun it through tests/performance/run.\n";
  return 1;
}
