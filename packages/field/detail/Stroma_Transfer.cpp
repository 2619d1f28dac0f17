#include "detail/Stroma_Transfer.hpp"

#include <Tpetra_Import.hpp>
#include <algorithm>
#include <map>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Quadrature.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

/// What one interval of the source gives to one of the target.
struct Overlap {
  int source;
  Matrix projection;  ///< source modes × target modes
};

Matrix projectionOn(const Interval& common, const Interval& source, const Interval& target) {
  if (common.width == source.width && common.width == target.width) {
    return Matrix::Identity(source.modes(), target.modes());
  }
  const Quadrature gauss(std::max(source.modes(), target.modes()));
  const auto table = [&](const Interval& interval) {
    std::vector<double> reference;
    for (const double t : gauss.nodes) reference.push_back(interval.reference(common.at(t)));
    return legendreTable(interval.modes(), reference);
  };
  const Eigen::VectorXd weights = common.width / target.width * entries(gauss.weights);
  return product(table(source) * weights.asDiagonal(), table(target).transpose());
}

std::vector<Overlap> overlapsOf(const Interval& target, const Partition& sources) {
  std::vector<Overlap> overlaps;
  for (int i = locate(sources, target.lower); i <= locate(sources, target.upper); ++i) {
    const Interval& source = sources[i];
    const bool cutBelow = source.lower - target.lower > 0;
    const bool cutAbove = target.upper - source.upper > 0;
    Interval common{cutBelow ? source.lower : target.lower, cutAbove ? source.upper : target.upper};
    common.width = cutBelow || cutAbove ? common.upper - common.lower : target.width;
    if (common.width > 0) overlaps.push_back({i, projectionOn(common, source, target)});
  }
  return overlaps;
}

/// The field's coefficients at global indices.
std::vector<double> fetch(const Field& field, const std::vector<GlobalIndex>& indices) {
  const auto owned = vectorOf(mapOf(field.layout()), field.coefficients());
  Vector wanted(overlappingMap(indices, field.layout().comm()));
  wanted.doImport(*owned, Tpetra::Import<>(owned->getMap(), wanted.getMap()), Tpetra::INSERT);
  return valuesOf(wanted);
}

}  // namespace

std::vector<double> transfer(const Field& field, const Layout& target) {
  const Layout& source = field.layout();
  for (const Side side : allSides) {
    if (positionOf(side, source.mesh().domain()) != positionOf(side, target.mesh().domain())) {
      throw InputError("a field can move only to a mesh of the same domain.");
    }
  }
  if (source.comm()->getSize() != target.comm()->getSize()) {
    throw InputError("a field can move only within its communicator.");
  }

  PerAxis<std::map<int, std::vector<Overlap>>> overlaps;
  for (const Axis axis : allAxes) {
    for (int i = target.span(axis).begin; i < target.span(axis).end; ++i) {
      overlaps[axis][i] = overlapsOf(target.mesh()[axis][i], source.mesh()[axis]);
    }
  }
  const auto forEachOverlap = [&](auto use) {
    for (const Element& element : target.elements()) {
      for (const Overlap& x : overlaps[Axis::X][element.index[Axis::X]]) {
        for (const Overlap& y : overlaps[Axis::Y][element.index[Axis::Y]]) {
          use(element, x.projection, y.projection, source.globalOffset({{x.source, y.source}}));
        }
      }
    }
  };

  std::map<long long, std::size_t> fetchedAt;
  std::vector<GlobalIndex> indices;
  forEachOverlap(
      [&](const Element& /*element*/, const Matrix& x, const Matrix& y, long long offset) {
        if (!fetchedAt.try_emplace(offset, indices.size()).second) return;
        for (int i = 0; i < x.rows() * y.rows(); ++i) indices.push_back(globalIndex(offset + i));
      });
  const std::vector<double> fetched = fetch(field, indices);

  std::vector<double> result(target.localSize());
  forEachOverlap([&](const Element& element, const Matrix& x, const Matrix& y, long long offset) {
    const ConstView u(&fetched[fetchedAt[offset]], static_cast<int>(x.rows()),
                      static_cast<int>(y.rows()));
    matrixAt(element.in(result.data())) += transformed(x, u, y);
  });
  return result;
}

std::vector<double> changeDegrees(const Field& field, const Layout& target) {
  std::vector<double> result(target.localSize());
  for (const Element& element : target.elements()) {
    const ConstView u = field.layout().elements()[element.number].in(field.coefficients().data());
    const int rows = std::min(u.rows, element.rows);
    const int cols = std::min(u.cols, element.cols);
    matrixAt(element.in(result.data())).topLeftCorner(rows, cols) =
        matrixAt(u).topLeftCorner(rows, cols);
  }
  return result;
}

}  // namespace Stroma::detail
