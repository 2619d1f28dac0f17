#include <fmt/format.h>

#include <algorithm>

#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Writers.hpp"

namespace Stroma::detail {
namespace {

/// Point i of `count` from a to b. It is a plain double, so that the file says exactly where it is.
double spaced(double a, double b, int i, int count) {
  const int last = count - 1;
  return 2 * i <= last ? a + (b - a) * i / last : b - (b - a) * (last - i) / last;
}

}  // namespace

void writeSamples(std::ostream& out, const Outputs& outputs, const Field& field) {
  const Rectangle domain = field.mesh().domain();
  const std::vector<double>& line = outputs.sampleLine;
  const std::vector<double> box = outputs.sampleGrid.empty()
                                      ? std::vector{domain.x0, domain.x1, domain.y0, domain.y1}
                                      : outputs.sampleGrid;
  const int first = outputs.sampleCounts.front();
  const int second = line.empty() ? outputs.sampleCounts.back() : 1;
  const auto pointAt = [&](int i) -> Point {
    if (line.empty())
      return {spaced(box[0], box[1], i / second, first),
              spaced(box[2], box[3], i % second, second)};
    return {spaced(line[0], line[2], i, first), spaced(line[1], line[3], i, first)};
  };

  constexpr int batch = 10000;
  out << "x,y,u,ux,uy\n";
  for (int start = 0; start < first * second; start += batch) {
    std::vector<Point> points;
    for (int i = start; i < std::min(start + batch, first * second); ++i)
      points.push_back(pointAt(i));
    const std::vector<Sample> samples = field.sample(points);
    for (std::size_t i = 0; i < points.size() && field.layout().comm()->getRank() == 0; ++i) {
      out << fmt::format("{},{},{},{},{}\n", points[i].x.value(), points[i].y.value(),
                         samples[i].value, samples[i].gradient.x, samples[i].gradient.y);
    }
  }
}

}  // namespace Stroma::detail
