// The true errors of default runs, against a far stricter one.

#include <fmt/format.h>

#include <cmath>
#include <filesystem>

#include "Benchmark.hpp"
#include "detail/Stroma_CellMap.hpp"

namespace Stroma::benchmark {
namespace {

Result solved(const std::string& file, const Comm& comm, double tolerance) {
  const Deck deck(file, comm, {fmt::format("Mesh/Tolerance={}", tolerance)});
  return solve(deck.problem(), comm, deck.options());
}

/// A few in each element, so that they crowd where u is steep.
std::vector<Point> pointsOf(const Field& field) {
  const std::vector<double> line{-0.999, -0.4, 0.55, 0.999};
  const detail::Cells& cells = field.mesh().cells();
  std::vector<Point> points;
  for (const detail::Cell& cell : cells.all()) {
    const detail::CellMap map(cells.patchwork(), cell, line, line);
    for (std::size_t i = 0; i < map.size(); ++i) {
      if (const Point point = map.sites()[i]; field.contains(point.x, point.y))
        points.push_back(point);
    }
  }
  return points;
}

double distance(const Field& field, const Field& reference) {
  const std::vector<Point> points = pointsOf(reference);
  const std::vector<Sample> values = field.sample(points);
  const std::vector<Sample> truth = reference.sample(points);
  double error = 0;
  double scale = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    error = std::max(error, std::abs(values[i].value - truth[i].value));
    scale = std::max(scale, std::abs(truth[i].value));
  }
  return error / scale;
}

}  // namespace

void trueErrors(const Comm& comm, const std::vector<std::string>& decks) {
  double worst = 0;
  for (const std::string& deck : decks) {
    const Result reference = solved(deck, comm, 2e-8);
    fmt::print("  {:20} reference to {:.0e}; error over tolerance",
               std::filesystem::path(deck).stem().string(), reference.errorEstimate.value());
    for (const double tolerance : {1e-4, 1e-6}) {
      const double share =
          distance(solved(deck, comm, tolerance).field, reference.field) / tolerance;
      fmt::print(" {:.2f}", share);
      worst = std::max(worst, share);
    }
    fmt::print("\n");
  }
  fmt::print("  at most {:.2f}\n", worst);
}

}  // namespace Stroma::benchmark
