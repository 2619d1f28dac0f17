// The races in time: ∂u/∂t = Δu from u = 1, with u = 0 on the walls.

#include <fmt/format.h>

#include <boost/math/special_functions/bessel.hpp>
#include <cmath>

#include "Race.hpp"
#include "detail/Stroma_Transient.hpp"

namespace Stroma::benchmark {
namespace {

constexpr double earlyTime = 1e-6;
constexpr double endTime = 1e-2;
constexpr double quenchError = 1e-6;

Problem quenched(const Curve& wall) {
  Problem problem;
  problem.shape = Shape({wall});
  problem.diffusion = problem.initialValue = 1.0;
  problem.reaction = 0.0;
  return problem;
}

Entrant ourQuench(const Curve& wall, const Comm& comm) {
  const auto run = [=](double tolerance) -> Outcome {
    const detail::Stopwatch stopwatch;
    Options options;
    options.mesh.tolerance = tolerance;
    options.time = {0, endTime, {earlyTime}};
    std::vector<Field> outputs;
    detail::Transient(quenched(wall), comm, options).run([&](const Result& result) {
      outputs.push_back(result.field);
    });
    const Field early = outputs.at(0);
    const Field last = outputs.at(1);
    return {stopwatch.seconds(), last.mesh().unknowns(), 0,
            [=](double x, double y) { return last.value(x, y); },
            [=](double x, double y) { return early.value(x, y); }};
  };
  return {"Stroma, Automatic", {"with its estimate", run}, quenchError};
}

/// Cuts of (0, 1) that grow by a ratio from a first depth at either end. A depth of 1 gives none.
std::vector<double> growingCuts(double fromZero, double fromOne, double ratio) {
  std::vector<double> cuts{0, 1};
  for (double depth = fromZero; depth < 0.5; depth *= ratio) cuts.push_back(depth);
  for (double depth = fromOne; depth < 0.5 || (fromZero >= 1 && depth < 0.8); depth *= ratio)
    cuts.push_back(1 - depth);
  std::sort(cuts.begin(), cuts.end());
  return cuts;
}

Candidate theirQuench(int degree, const std::vector<peer::Patch>& patches, const std::string& mesh,
                      int held, double first) {
  const peer::Setup setup{peer::Form::Umfpack, 1, degree, patches,
                          [](double, double) { return 1.0; }};
  return {fmt::format("degree {}, {}, steps from {} doubled every {}", degree, mesh, first, held),
          [=](double) -> Outcome {
            const peer::Solution u = peer::quench(setup, {first, held, earlyTime, endTime});
            return {u.seconds, u.unknowns, 0, u.value, u.earlyValue};
          }};
}

constexpr std::array quenchDepths{0.05, 0.4, 1.0, 2.2, 3.5, 4.9};  // in units of √t

std::vector<std::array<double, 3>> inQuenchedDisk(double t) {
  std::vector<std::array<double, 3>> points;
  for (const double depth : quenchDepths) {
    const double r = 1 - depth * std::sqrt(t);
    double u = 0;
    double root = 0;
    for (int k = 1; root * root * t < 35; ++k) {
      root = boost::math::cyl_bessel_j_zero(0.0, k);
      u += 2 * boost::math::cyl_bessel_j(0, root * r) /
           (root * boost::math::cyl_bessel_j(1, root)) * std::exp(-root * root * t);
    }
    points.push_back({r * std::cos(depth), r * std::sin(depth), u});
  }
  return points;
}

void quenchOfDisk(const Comm& comm) {
  fmt::print("Quenched disk, error 1e-6 at t = 1e-6 and 1e-2\n");
  const Target target{quenchError, inQuenchedDisk(endTime), inQuenchedDisk(earlyTime)};
  std::vector<Candidate> family;
  for (const auto& [degree, ratio] : {std::pair{8, 2.5}, {9, 3.0}, {10, 4.0}}) {
    for (const auto& [held, first] : {std::pair{16, 2e-10}, {20, 2e-10}, {20, 5e-11}})
      family.push_back(theirQuench(degree, peer::disk(growingCuts(1, 1e-3, ratio)),
                                   fmt::format("needles growing by {}", ratio), held, first));
  }
  race({quickest("deal.II UMFPACK", family, target),
        ourQuench(Curve::circle("wall", 0, 0, 1), comm)},
       target, 3);
}

// Near the re-entrant corner u depends on x/√t alone, and comes from a far stricter run. Both sides
// must agree with that. Near the walls and the other corners it is a product of error functions.
void quenchOfLShape(const Comm& comm) {
  fmt::print("Quenched L shape, error 1e-6 at t = 1e-6 and 1e-2\n");
  const Curve wall = Curve::polygon("wall", {0, 0, 1, 0, 1, 1, -1, 1, -1, -1, 0, -1});
  Options strict;
  strict.mesh.tolerance = quenchError / 10;
  strict.time.end = endTime;
  const Field reference = solve(quenched(wall), comm, strict).field;
  const auto pointsAt = [&](double t) {
    std::vector<std::array<double, 3>> points;
    const double width = std::sqrt(t);
    for (const double depth : {0.1, 0.7, 2.0}) {
      points.push_back({-depth * width, depth * width,
                        reference.value(-depth * std::sqrt(endTime), depth * std::sqrt(endTime))});
      points.push_back({depth * width - 1, 1 - width, std::erf(depth / 2) * std::erf(0.5)});
    }
    return points;
  };
  const Target target{quenchError, pointsAt(endTime), pointsAt(earlyTime)};
  std::vector<Candidate> family;
  for (const auto& [degree, ratio, levels] : {std::tuple{7, 2.7, 4}, {8, 3.3, 3}}) {
    std::vector<double> above = growingCuts(1e-3, 1e-3, ratio);
    for (int level = 1; level <= levels; ++level) above.insert(above.begin() + 1, above[1] / 6);
    std::vector<double> below(above.rbegin(), above.rend());
    for (double& cut : below) cut = 1 - cut;
    family.push_back(theirQuench(
        degree,
        {peer::square(-1, -1, below, below), peer::square(-1, 0, below, above),
         peer::square(0, 0, above, above)},
        fmt::format("cuts growing by {}, {} more at the corner", ratio, levels), 20, 2e-10));
  }

  race({quickest("deal.II UMFPACK", family, target), ourQuench(wall, comm)}, target, 1);
}

}  // namespace

void racesInTime(const Comm& comm) {
  quenchOfDisk(comm);
  quenchOfLShape(comm);
}

}  // namespace Stroma::benchmark
