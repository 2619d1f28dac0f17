#include "Stroma_Field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Traces.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma {

using namespace detail;

namespace {

/// Consecutive points of a grid line that lie in one interval of this rank.
struct Run {
  int interval;
  int first;
  std::vector<double> reference;
};

std::vector<Run> runsOf(const Layout& layout, Axis axis, const Coordinates& points) {
  const Partition& partition = layout.mesh()[axis];
  const Span span = layout.span(axis);
  std::vector<Run> runs;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const int interval = std::max(span.begin, std::min(locate(partition, points[i]), span.end - 1));
    const double t = partition[interval].reference(points[i]);
    if (span.size() == 0 || !(std::abs(t) <= 1 + 1e-9)) {
      throw InputError(
          "Field::asFunction was asked for a point outside this rank's elements. For a "
          "solve on another mesh, call projectedOn first.");
    }
    if (runs.empty() || runs.back().interval != interval)
      runs.push_back({interval, static_cast<int>(i), {}});
    runs.back().reference.push_back(t);
  }
  return runs;
}

double summed(const Comm& comm, double part) {
  std::vector<double> sum{part};
  sumOverRanks(comm, sum);
  return sum[0];
}

}  // namespace

Field::Field(std::shared_ptr<const Layout> layout, std::vector<double> coefficients)
    : layout_(std::move(layout)),
      coefficients_(std::make_shared<const std::vector<double>>(std::move(coefficients))) {}

const Mesh& Field::mesh() const { return layout_->mesh(); }

std::vector<Sample> Field::sample(const std::vector<Point>& points) const {
  std::vector<double> sums(3 * points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [x, y] = points[i];
    requireInside(mesh().domain(), points[i]);
    const Element* element =
        layout_->find({{locate(mesh()[Axis::X], x), locate(mesh()[Axis::Y], y)}});
    if (element == nullptr) continue;
    const auto tablesAt = [&](Axis axis, Coordinate at) {
      const Interval& interval = layout_->interval(*element, axis);
      return ModeTables(interval, {interval.reference(at)}, 1);
    };
    const ModeTables alongX = tablesAt(Axis::X, x);
    const ModeTables alongY = tablesAt(Axis::Y, y);
    const ConstView u = element->in(coefficients_->data());
    sums[3 * i] = transformed(alongX[0], u, alongY[0]).value();
    sums[3 * i + 1] = transformed(alongX[1], u, alongY[0]).value();
    sums[3 * i + 2] = transformed(alongX[0], u, alongY[1]).value();
  }
  sumOverRanks(layout_->comm(), sums);
  std::vector<Sample> samples;
  for (std::size_t i = 0; i < sums.size(); i += 3)
    samples.push_back({sums[i], {sums[i + 1], sums[i + 2]}});
  return samples;
}

double Field::integral() const {
  double sum = 0;
  for (const Element& element : layout_->elements()) {
    sum += layout_->interval(element, Axis::X).width * layout_->interval(element, Axis::Y).width *
           (*coefficients_)[element.offset] / 2;
  }
  return summed(layout_->comm(), sum);
}

double Field::flux(Side side) const {
  double sum = 0;
  for (const Element& element : layout_->elements()) {
    if (layout_->neighbour(element, side)) continue;
    const auto u = matrixAt(element.in(coefficients_->data()));
    const Row slopes =
        endsOf(layout_->interval(element, normalOf(side))).row(isUpper(side) ? 3 : 1);
    const double meanMode = normalOf(side) == Axis::X ? slopes.dot(u.col(0)) : slopes.dot(u.row(0));
    sum +=
        constantModeIntegral * layout_->interval(element, tangentOf(side)).halfWidth() * meanMode;
  }
  return summed(layout_->comm(), outwardSign(side) * sum);
}

Field Field::projectedOn(const Mesh& other) const {
  auto layout = std::make_shared<const Layout>(other, layout_->comm());
  return {layout, transfer(*this, *layout)};
}

Function Field::asFunction() const {
  return Function([field = *this](const Coordinates& xs, const Coordinates& ys, double* values) {
    const std::vector<Run> columns = runsOf(field.layout(), Axis::Y, ys);
    for (const Run& x : runsOf(field.layout(), Axis::X, xs)) {
      for (const Run& y : columns) {
        const Element& element = *field.layout().find({{x.interval, y.interval}});
        const Matrix part = transformed(legendreTable(element.rows, x.reference),
                                        element.in(field.coefficients().data()),
                                        legendreTable(element.cols, y.reference));
        matrixAt(View{values, static_cast<int>(xs.size()), static_cast<int>(ys.size())})
            .block(x.first, y.first, part.rows(), part.cols()) = part;
      }
    }
  });
}

}  // namespace Stroma
