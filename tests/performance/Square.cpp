// The races on the unit square.

#include <fmt/format.h>

#include <cmath>

#include "Race.hpp"

namespace Stroma::benchmark {
namespace {

/// A needle of this width in units of ε at each side, split `levels` times.
Candidate onSquare(peer::Form form, double (*source)(double, double), int degree, double needle,
                   int levels, double grading) {
  const std::vector<double> cuts = gradedCuts(needle * eps, levels, levels, grading);
  return theirs(
      fmt::format("degree {}, needle {} eps, {} levels of {}", degree, needle, levels, grading),
      {form, eps, degree, {peer::square(0, 0, cuts, cuts)}, source});
}

Problem withFourLayers() { return fourLayers(eps); }

double layerProfile(double t) { return 1 - std::exp(-t / eps) - std::exp((t - 1) / eps); }

double fourLayersSource(double x, double y) {
  return 1 - (1 - layerProfile(x)) * (1 - layerProfile(y));
}

Target fourLayersTarget() {
  std::vector<double> line{0.5, 0.1, 1e-3};
  for (int i = 0; i < 40; ++i) line.push_back(eps * i * i / 50);
  Target target{2e-8};
  for (const double x : line) {
    for (const double y : line)
      target.points.push_back({x, 1 - y, layerProfile(x) * layerProfile(1 - y)});
  }
  return target;
}

Problem constantSource() {
  Problem problem(eps);
  problem.source = 1.0;
  return problem;
}

std::vector<Candidate> peersForFourLayers(peer::Form form) {
  std::vector<Candidate> family;
  const auto add = [&](std::initializer_list<int> degrees, int levels,
                       std::initializer_list<double> gradings) {
    for (const int degree : degrees) {
      for (const double grading : gradings) {
        for (const double needle : {16, 18, 20})
          family.push_back(onSquare(form, fourLayersSource, degree, needle, levels, grading));
      }
    }
  };
  add({18, 19, 20}, 0, {1});
  add({11, 12, 14}, 1, {0.25, 0.3, 0.35});
  add({9, 10}, 2, {0.35, 0.4});
  return family;
}

void raceFourLayers(const Comm& comm) {
  fmt::print("Four layers, eps = 1e-6, largest error 2e-8\n");
  const Target target = fourLayersTarget();
  Options lean = rpOptions(20);
  lean.mesh.degrees = {{{{20, 2, 20}, {20, 2, 20}}}};
  race({quickest("Stroma", {ours("rp, degrees 20, 2, 20", withFourLayers, lean, comm)}, target),
        quickest("Stroma, one degree", {ours("rp, W = 20", withFourLayers, rpOptions(20), comm)},
                 target),
        automatic(withFourLayers, target, comm),
        quickest("deal.II matrix-free", peersForFourLayers(peer::Form::MatrixFree), target),
        quickest("the same, stock diagonal", peersForFourLayers(peer::Form::StockMatrixFree),
                 target),
        quickest("deal.II UMFPACK", peersForFourLayers(peer::Form::Umfpack), target)},
       target, 21);
}

std::vector<Candidate> peersForConstantSource(peer::Form form, std::initializer_list<int> degrees) {
  std::vector<Candidate> family;
  for (const int degree : degrees) {
    for (const int levels : {3, 4, 5}) {
      for (const double grading : {0.2, 0.25, 0.3, 0.35}) {
        family.push_back(onSquare(
            form, [](double, double) { return 1.0; }, degree, 18, levels, grading));
      }
    }
  }
  return family;
}

/// hp meshes whose degree falls linearly from the widest piece of the needle to the corner.
std::vector<Candidate> gradedFamily(const Comm& comm) {
  std::vector<Candidate> family;
  for (const int levels : {3, 4, 5}) {
    for (const double grading : {0.2, 0.25, 0.3}) {
      for (const auto& [inner, outer] : {std::pair{6, 12},
                                         {6, 14},
                                         {8, 12},
                                         {8, 14},
                                         {10, 12},
                                         {10, 14},
                                         {12, 12},
                                         {12, 14},
                                         {14, 14}}) {
        Options options = rpOptions(outer);
        options.mesh.type = MeshType::HP;
        options.mesh.levels = levels;
        options.mesh.grading = grading;
        options.mesh.kappa = 18.0 / outer;
        std::vector<int> degrees{2};
        for (int level = 0; level <= levels; ++level) {
          degrees.push_back(outer - (outer - inner) * level / levels);
          degrees.insert(degrees.begin(), int{degrees.back()});
        }
        options.mesh.degrees = {{degrees, degrees}};
        family.push_back(ours(fmt::format("degrees {} to {}, needle 18 eps, {} levels of {}", inner,
                                          outer, levels, grading),
                              constantSource, options, comm));
      }
    }
  }
  return family;
}

void raceConstantSource(const Comm& comm) {
  fmt::print("Constant source, eps = 1e-6, error 1e-9 at the reference points\n");
  const Target target{1e-9,
                      {{eps, eps, 0.44676049824655},
                       {0.1 * eps, 0.1 * eps, 0.017776989290444},
                       {3 * eps, 0.5 * eps, 0.38377166796751}}};
  race({quickest("Stroma", gradedFamily(comm), target), automatic(constantSource, target, comm),
        quickest("deal.II matrix-free",
                 peersForConstantSource(peer::Form::MatrixFree, {8, 9, 10, 11, 12, 14}), target),
        quickest("deal.II UMFPACK", peersForConstantSource(peer::Form::Umfpack, {10, 11, 12}),
                 target)},
       target, 21);
}

}  // namespace

void racesOnSquare(const Comm& comm) {
  raceFourLayers(comm);
  raceConstantSource(comm);
}

void againstIfpack2(const Comm& comm) {
  fmt::print("Four layers, eps = 1e-6, W = 20: set-up and solve, assembly included\n");
  std::vector<Entrant> entrants{{"Stroma", ours("", withFourLayers, rpOptions(20), comm), 1e-12}};
  for (const auto& [type, sweep] : {std::pair{"RELAXATION", "Jacobi"},
                                    {"RELAXATION", "Symmetric Gauss-Seidel"},
                                    {"BLOCK RELAXATION", "Jacobi"}}) {
    Options options = rpOptions(20);
    options.solver.preconditioner = std::string("Ifpack2 ") + type;
    options.solver.ifpack2.set("relaxation: type", sweep);
    entrants.push_back({type, ours(sweep, withFourLayers, options, comm), 1e-12});
  }
  race(entrants, fourLayersTarget(), 3);
  ifpack2OnDisk(comm);
}

}  // namespace Stroma::benchmark
