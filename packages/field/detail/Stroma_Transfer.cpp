#include "detail/Stroma_Transfer.hpp"

#include <Tpetra_Import.hpp>
#include <algorithm>
#include <map>
#include <tuple>

#include "Stroma_Error.hpp"
#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Tables.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

/// The coefficients of some cells of a field, wherever they live.
class Fetched {
 public:
  /// Collective.
  Fetched(const Field& field, const std::vector<long long>& cells)
      : layout_(field.layout()), values_(&field.coefficients()) {
    if (layout_.comm()->getSize() == 1) return;
    std::vector<GlobalIndex> indices;
    for (const long long cell : cells) {
      if (!offsets_.try_emplace(cell, indices.size()).second) continue;
      for (int i = 0; i < layout_.cells()[cell].size(); ++i)
        indices.push_back(globalIndex(layout_.globalOffset(cell) + i));
    }
    const auto owned = vectorOf(mapOf(layout_), field.coefficients());
    Vector wanted(overlappingMap(indices, layout_.comm()));
    wanted.doImport(*owned, Tpetra::Import<>(owned->getMap(), wanted.getMap()), Tpetra::INSERT);
    copies_ = valuesOf(wanted);
    values_ = &copies_;
  }

  ConstView operator[](long long number) const {
    const Cell cell = layout_.cells()[number];
    return {&(*values_)[values_ == &copies_ ? offsets_.at(number) : layout_.globalOffset(number)],
            cell[Axis::X].modes(), cell[Axis::Y].modes()};
  }

 private:
  const Layout& layout_;
  const std::vector<double>* values_;
  std::vector<double> copies_;
  std::map<long long, std::size_t> offsets_;
};

/// What one interval gives to another, as source modes × target modes.
class Projections {
 public:
  const Matrix& operator()(const Interval& source, const Interval& target) {
    Matrix& projection = known_[{source.degree, target.degree, source.width, target.width,
                                 source.lower - target.lower}];
    if (projection.size() > 0) return projection;
    const Interval common = commonPart(source, target);
    if (common.width == source.width && common.width == target.width)
      return projection = Matrix::Identity(source.modes(), target.modes());
    const Quadrature& gauss = gaussRule(std::max(source.modes(), target.modes()), 0);
    const auto table = [&](const Interval& interval) {
      return legendreTable(interval.modes(), referenceOf(interval, pointsOf(common, gauss.nodes)));
    };
    const Eigen::VectorXd weights = common.width / target.width * entries(gauss.weights);
    return projection = product(table(source) * weights.asDiagonal(), table(target).transpose());
  }

 private:
  std::map<std::tuple<int, int, double, double, double>, Matrix> known_;
};

/// Between meshes of the same patches, exactly.
void addOverlaps(const Field& field, const Layout& target, std::vector<double>& result) {
  const Cells& sources = field.layout().cells();
  std::vector<long long> cells;
  std::vector<const Element*> receivers;
  for (const Element& element : target.elements()) {
    const Cell box = target.cellOf(element);
    for (const long long cell : sources.overlapping(box)) {
      if (commonPart(sources[cell][Axis::X], box[Axis::X]).width > 0 &&
          commonPart(sources[cell][Axis::Y], box[Axis::Y]).width > 0)
        cells.push_back(cell);
    }
    receivers.resize(cells.size(), &element);
  }
  const Fetched fetched(field, cells);
  Projections projection;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Cell from = sources[cells[i]];
    const Cell to = target.cellOf(*receivers[i]);
    matrixAt(receivers[i]->in(result.data())) +=
        transformed(projection(from[Axis::X], to[Axis::X]), fetched[cells[i]],
                    projection(from[Axis::Y], to[Axis::Y]));
  }
}

/// Between meshes of different patches, by the values at Gauss nodes.
void interpolate(const Field& field, const Layout& target, std::vector<double>& result) {
  const Cells& sources = field.layout().cells();
  const bool haveOneParent = shareParents(sources.patchwork(), target.patchwork());
  std::vector<Place> places;
  std::vector<long long> cells;
  collectively(target.comm(), [&] {
    for (const Element& element : target.elements()) {
      const Cell cell = target.cellOf(element);
      const Grid nodes{{pointsOf(cell[Axis::X], atGaussNodes(element.rows).points),
                        pointsOf(cell[Axis::Y], atGaussNodes(element.cols).points)}};
      const Sites sites = target.patchwork().image(cell.patch, nodes).sites;
      for (int i = 0; i < element.size(); ++i) {
        const Place own{cell.patch,
                        {{nodes[Axis::X][i / element.cols], nodes[Axis::Y][i % element.cols]}}};
        places.push_back(haveOneParent ? sources.patchwork().inFan(target.patchwork().inParent(own))
                                       : sources.patchwork().require(sites[i]));
        cells.push_back(sources.locate(places.back()));
      }
    }
  });
  const Fetched fetched(field, cells);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Cell cell = sources[cells[i]];
    const auto table = [&](Axis axis) {
      return legendreTable(cell[axis].modes(), {cell[axis].reference(places[i].at[axis])});
    };
    result[i] = transformed(table(Axis::X), fetched[cells[i]], table(Axis::Y)).value();
  }
  for (const Element& element : target.elements()) {
    const View u = element.in(result.data());
    matrixAt(u) =
        transformed(gaussRule(u.rows, u.rows).projection, u, gaussRule(u.cols, u.cols).projection);
  }
}

}  // namespace

std::vector<double> transfer(const Field& field, const Layout& target) {
  const Layout& source = field.layout();
  if (!coverTheSame(source.patchwork(), target.patchwork()))
    throw InputError("a field can move only to a mesh of the same domain.");
  if (source.comm()->getSize() != target.comm()->getSize())
    throw InputError("a field can move only within its communicator.");
  std::vector<double> result(target.localSize());
  sharePatches(source.patchwork(), target.patchwork()) ? addOverlaps(field, target, result)
                                                       : interpolate(field, target, result);
  return result;
}

std::vector<Field> split(const std::shared_ptr<const Layout>& layout, int fields,
                         std::vector<double> x) {
  if (fields == 1 && x.size() == layout->localSize()) return {Field(layout, std::move(x))};
  std::vector<Field> parts;
  for (int field = 0; field < fields; ++field) {
    const double* const first = x.data() + field * layout->localSize();
    parts.emplace_back(layout, std::vector(first, first + layout->localSize()));
  }
  return parts;
}

std::vector<double> joined(const std::vector<Field>& fields, const Layout& target,
                           std::vector<double> (*move)(const Field&, const Layout&)) {
  std::vector<double> x = move(fields[0], target);
  for (std::size_t field = 1; field < fields.size(); ++field) {
    const std::vector<double> part = move(fields[field], target);
    x.insert(x.end(), part.begin(), part.end());
  }
  return x;
}

std::vector<double> moved(const std::shared_ptr<const Layout>& layout, int fields,
                          const std::vector<double>& x, const Layout& target,
                          std::vector<double> (*move)(const Field&, const Layout&)) {
  std::vector<double> result = joined(split(layout, fields, x), target, move);
  result.insert(result.end(), x.data() + fields * layout->localSize(), x.data() + x.size());
  return result;
}

Field replicated(const Field& field) {
  const Layout& layout = field.layout();
  const auto whole = std::make_shared<const Layout>(
      layout.mesh(), layout.comm()->split(layout.comm()->getRank(), 0));
  std::vector<double> x(whole->localSize());
  for (const Element& element : layout.elements())
    matrixAt(whole->find(element.cell)->in(x.data())) =
        matrixAt(element.in(field.coefficients().data()));
  sumOverRanks(layout.comm(), x);
  return {whole, std::move(x)};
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
