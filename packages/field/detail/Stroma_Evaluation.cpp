#include "detail/Stroma_Evaluation.hpp"

#include <fmt/format.h>

#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Quadrature.hpp"

namespace Stroma::detail {

ModeTables::ModeTables(const Interval& interval, const std::vector<double>& reference,
                       int highestDerivative) {
  for (int order = 0; order <= highestDerivative; ++order) {
    tables_.emplace_back(legendreTable(interval.modes(), reference, order) /
                         std::pow(interval.halfWidth(), order));
  }
}

Matrix sampled(const Input& input, const Grid& grid) {
  const std::vector<double> values = input.sample(grid);
  return matrixAt(ConstView(values.data(), static_cast<int>(grid[Axis::X].size()),
                            static_cast<int>(grid[Axis::Y].size())));
}

double largestValue(const Field& field) {
  const Layout& layout = field.layout();
  const Matrix table = legendreTable(layout.mostModes(), chebyshevPoints(2 * layout.mostModes()));
  double largest = 0;
  for (const Element& element : layout.elements()) {
    const Matrix values =
        transformed(table.topRows(element.rows), element.in(field.coefficients().data()),
                    table.topRows(element.cols));
    largest = std::max(largest, largestMagnitude(values.data(), values.size()));
  }
  return maxOverRanks(layout.comm(), largest);
}

void requireInside(const Rectangle& domain, const Point& point) {
  const auto [x, y] = point;
  if (x - domain.x0 >= 0 && domain.x1 - x >= 0 && y - domain.y0 >= 0 && domain.y1 - y >= 0) return;
  throw InputError(fmt::format("the point ({}, {}) is outside the domain [{}, {}] x [{}, {}].",
                               x.value(), y.value(), domain.x0, domain.x1, domain.y0, domain.y1));
}

}  // namespace Stroma::detail
