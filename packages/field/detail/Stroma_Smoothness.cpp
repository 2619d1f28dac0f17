#include "detail/Stroma_Smoothness.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

enum Measure { Tail, Middle, Lower, Upper, Measures };

/// The middle band lies this many modes below the tail; an even number, for functions with a
/// parity.
int bandDistance(int degree) { return 2 * std::max(1, degree / 6); }

}  // namespace

std::vector<Smoothness> smoothnessOf(const Field& field, const Gauge& gauge, const Mesh& coarser,
                                     Axis axis) {
  const Layout& layout = field.layout();
  const Partition& partition = coarser[axis];
  std::vector<double> sizes(Measures * partition.size());
  for (const Element& element : layout.elements()) {
    const auto u = matrixAt(element.in(field.coefficients().data()));
    const Grid grid{{gauge.points(element, Axis::X), gauge.points(element, Axis::Y)}};
    const auto band = [&](int first, int count) {
      const Matrix& x = gauge.table(element.rows);
      const Matrix& y = gauge.table(element.cols);
      return axis == Axis::X
                 ? transformed(x.middleRows(first, count), view(u.middleRows(first, count)), y)
                 : transformed(x, view(u.middleCols(first, count)), y.middleRows(first, count));
    };
    const auto record = [&](Measure measure, double size) {
      double& largest = sizes[Measures * element.index[axis] + measure];
      largest = std::max(largest, size);
    };

    const Interval& interval = partition[element.index[axis]];
    const int extra = element.modes(axis) - interval.modes();
    const int middle = interval.modes() - bandDistance(interval.degree);
    const double tail = gauge(grid, band(interval.modes(), extra));
    record(Tail, tail);
    record(Middle, gauge(grid, band(middle, extra)));

    // Unweighted, so that a jump of the data shows at its end, but counted as much as the tail is.
    Matrix high = band(middle, element.modes(axis) - middle).cwiseAbs();
    if (axis == Axis::Y) high.transposeInPlace();
    if (const double peak = high.maxCoeff(); peak > 0) {
      record(Lower, tail * high.topRows(1).maxCoeff() / peak);
      record(Upper, tail * high.bottomRows(1).maxCoeff() / peak);
    }
  }
  maxOverRanks(layout.comm(), sizes);

  std::vector<Smoothness> result;
  for (std::size_t i = 0; i < partition.size(); ++i) {
    const double* size = &sizes[Measures * i];
    const double ratio = size[Middle] > 0 ? size[Tail] / size[Middle] : 0;
    result.push_back({size[Tail], std::pow(ratio, 1.0 / bandDistance(partition[i].degree)),
                      size[Lower], size[Upper]});
  }
  return result;
}

}  // namespace Stroma::detail
