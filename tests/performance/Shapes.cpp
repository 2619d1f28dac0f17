// The races on the disk and the L shape, and problems that have no rival.

#include <fmt/format.h>

#include <cmath>

#include "Race.hpp"

namespace Stroma::benchmark {
namespace {

/// Below ε = 1e-5 the Bessel functions of the solution are exponentials over √r, to 1e-11.
Target diskTarget() {
  Target target{1e-8};
  for (const double angle : {0.0, 0.4, 2.3, 4.0, 5.6}) {
    for (int i = 1; i < 40; ++i) {
      const double depth = i < 37 ? eps * i * i / 50 : 0.3 * (i - 36);
      const double x = (1 - depth) * std::cos(angle);
      const double y = (1 - depth) * std::sin(angle);
      const long double r = std::hypot(static_cast<long double>(x), static_cast<long double>(y));
      const long double layer = std::exp((r - 1) / eps) / std::sqrt(r);
      target.points.push_back(
          {x, y, static_cast<double>(1 - layer + x * y * (1 - layer / (r * r)))});
    }
  }
  return target;
}

std::vector<Candidate> ourDisks(const Comm& comm, const Options& like = rpOptions(2)) {
  std::vector<Candidate> family;
  for (const int degree : {12, 13, 14, 15, 16}) {
    for (const double kappa : {0.8, 0.9, 1.0, 1.1}) {
      Options options = like;
      options.mesh.degree = degree;
      options.mesh.kappa = kappa;
      family.push_back(
          ours(fmt::format("rp, W = {}, kappa {}", degree, kappa), disk, options, comm));
    }
  }
  return family;
}

std::vector<Candidate> theirDisks(peer::Form form) {
  std::vector<Candidate> family;
  const auto add = [&](std::initializer_list<int> degrees, int levels,
                       std::initializer_list<double> gradings) {
    for (const int degree : degrees) {
      for (const double grading : gradings) {
        for (const double needle : {18, 19, 21}) {
          std::vector<double> cuts = gradedCuts(2 * needle * eps, -1, levels, grading);
          family.push_back(theirs(
              fmt::format("degree {}, needle {} eps, {} levels of {}", degree, needle, levels,
                          grading),
              {form, eps, degree, peer::disk(cuts), [](double x, double y) { return 1 + x * y; }}));
        }
      }
    }
  };
  add({20}, 0, {1});
  add({11, 12, 14}, 1, {0.25, 0.3});
  add({9, 10, 11}, 2, {0.35, 0.45});
  return family;
}

Problem lShape() {
  Problem problem(eps);
  problem.shape = Shape({Curve::polygon("wall", {0, 0, 1, 0, 1, 1, -1, 1, -1, -1, 0, -1})});
  problem.source = 1.0;
  return problem;
}

std::vector<Candidate> ourLShapes(const Comm& comm) {
  std::vector<Candidate> family;
  for (const int degree : {9, 10, 11}) {
    for (const auto& [levels, grading] : {std::pair{8, 0.15}, {9, 0.2}, {10, 0.2}, {11, 0.25}}) {
      for (const double kappa : {0.7, 1.0}) {
        Options options = rpOptions(degree);
        options.mesh.type = MeshType::HP;
        options.mesh.levels = levels;
        options.mesh.grading = grading;
        options.mesh.kappa = kappa;
        family.push_back(ours(
            fmt::format("hp, W = {}, kappa {}, {} levels of {}", degree, kappa, levels, grading),
            lShape, options, comm));
      }
    }
  }
  return family;
}

/// Three squares, graded deeply towards the lines through the re-entrant corner.
std::vector<Candidate> theirLShapes(peer::Form form, std::initializer_list<int> degrees,
                                    std::initializer_list<double> needles) {
  std::vector<Candidate> family;
  for (const int degree : degrees) {
    for (const auto& [levels, grading] : {std::pair{6, 0.2}, {7, 0.25}, {8, 0.3}}) {
      for (const double needle : needles) {
        constexpr int outer = 2;
        const std::vector<double> below = gradedCuts(needle * eps, outer, levels, grading);
        const std::vector<double> above = gradedCuts(needle * eps, levels, outer, grading);
        family.push_back(
            theirs(fmt::format("degree {}, needle {} eps, {} levels of {}", degree, needle, levels,
                               grading),
                   {form,
                    eps,
                    degree,
                    {peer::square(-1, -1, below, below), peer::square(-1, 0, below, above),
                     peer::square(0, 0, above, above)},
                    [](double, double) { return 1.0; }}));
      }
    }
  }
  return family;
}

void report(const std::string& name, const Result& result) {
  fmt::print("{}: {:.3f} s, {} unknowns, {} solves, {} Newton steps, estimate {:.1e}\n", name,
             result.seconds.setup + result.seconds.solve, result.field.mesh().unknowns(),
             result.solves, result.newtonSteps, result.errorEstimate.value());
}

}  // namespace

void racesOnShapes(const Comm& comm) {
  fmt::print("Disk, f = 1 + xy, eps = 1e-6, largest error 1e-8\n");
  Target target = diskTarget();
  race({quickest("Stroma", ourDisks(comm), target), automatic(disk, target, comm),
        quickest("deal.II matrix-free", theirDisks(peer::Form::MatrixFree), target),
        quickest("deal.II UMFPACK", theirDisks(peer::Form::Umfpack), target)},
       target, 21);

  fmt::print("L shape, f = 1, eps = 1e-6, error 1e-7 at the reference points\n");
  target = {1e-7,
            {{-eps * M_SQRT1_2, eps * M_SQRT1_2, 0.77501745944866},
             {0, 0.1 * eps, 0.19742787835057},
             {1 - eps, 1 - eps, 0.44676049824655},
             {0.5, 1 - eps, 1 - std::exp(-1)}}};
  race(
      {quickest("Stroma", ourLShapes(comm), target), automatic(lShape, target, comm),
       quickest("deal.II UMFPACK",
                theirLShapes(peer::Form::Umfpack, {7, 8, 9}, {12, 13, 14, 15, 16}), target),
       quickest("deal.II matrix-free", theirLShapes(peer::Form::MatrixFree, {8, 9}, {14}), target)},
      target, 3);
}

void ifpack2OnDisk(const Comm& comm) {
  fmt::print("The disk, W = 14\n");
  std::vector<Entrant> entrants{{"Stroma", ours("", disk, rpOptions(14), comm), 1e-12}};
  for (const char* type : {"RELAXATION", "BLOCK RELAXATION", "RILUK"}) {
    Options options = rpOptions(14);
    options.solver.preconditioner = std::string("Ifpack2 ") + type;
    entrants.push_back({type, ours("", disk, options, comm), 1e-12});
  }
  race(entrants, diskTarget(), 3);
}

void otherEquations(const Comm& comm) {
  const Deck hemker(STROMA_SOURCE_DIR "/inputs/cylinder_in_flow.yaml", comm);
  const Result result = solve(hemker.problem(), comm, hemker.options());
  report("Hemker, to 1e-4", result);
  const auto crossing = [&](double level) {
    std::array<double, 2> ends{0.5, 1.5};
    for (int step = 0; step < 40; ++step)
      ends[result.field.value(4, (ends[0] + ends[1]) / 2) > level ? 0 : 1] =
          (ends[0] + ends[1]) / 2;
    return ends[0];
  };
  fmt::print("  at x = 4, u falls from 0.9 to 0.1 within {:.5f}\n", crossing(0.1) - crossing(0.9));

  Problem pore = disk();
  pore.reaction = pore.source = 0.0;
  pore.nonlinearReaction = NonlinearReaction("sinh(u)");
  pore.otherWalls = BoundaryCondition::dirichlet(5.0);
  Options options;
  options.mesh.tolerance = 1e-8;
  report("Poisson-Boltzmann on the disk, 5 at the wall, to 1e-8", solve(pore, comm, options));
}

}  // namespace Stroma::benchmark
