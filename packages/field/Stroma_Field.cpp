#include "Stroma_Field.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_MeshGeometry.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma {

using namespace detail;

namespace {

/// This rank's element that holds a whole grid of a patch's parameters, to round-off.
const Element* elementAround(const Layout& layout, int patch, const Grid& grid) {
  const auto holds = [&](const Element& element) {
    const Cell cell = layout.cellOf(element);
    return cell.patch == patch && std::all_of(allAxes.begin(), allAxes.end(), [&](Axis axis) {
             // A point may miss by this share of the cell, and by the round-off of an inverted map.
             constexpr double outsideShare = 1e-9;
             constexpr double roundOffOfMap = 1e-14;
             const double slack = outsideShare * cell[axis].width +
                                  (layout.patchwork().isCartesian(patch) ? 0 : roundOffOfMap);
             return std::all_of(grid[axis].begin(), grid[axis].end(), [&](Coordinate at) {
               return at - cell[axis].lower >= -slack && cell[axis].upper - at >= -slack;
             });
           });
  };
  const auto middleOf = [&](Axis axis) { return grid[axis][grid[axis].size() / 2]; };
  const Element* likely =
      layout.find(layout.cells().locate({patch, {{middleOf(Axis::X), middleOf(Axis::Y)}}}));
  if (likely != nullptr) return holds(*likely) ? likely : nullptr;
  const auto found = std::find_if(layout.elements().begin(), layout.elements().end(), holds);
  return found == layout.elements().end() ? nullptr : &*found;
}

/// Among the regions where the field lives.
std::optional<Place> placeIn(const Field& field, const Point& point) {
  const Patchwork& patchwork = field.layout().patchwork();
  return patchwork.locateIn(
      point, [&](int patch) { return field.livesIn(patchwork.patches()[patch].region); });
}

bool evaluateIfInOneElement(const Field& field, int patch, const Grid& grid, double* values) {
  const Element* element = elementAround(field.layout(), patch, grid);
  if (element == nullptr) return false;
  const Cell cell = field.layout().cellOf(*element);
  const Matrix part =
      transformed(legendreTable(element->rows, referenceOf(cell[Axis::X], grid[Axis::X])),
                  element->in(field.coefficients().data()),
                  legendreTable(element->cols, referenceOf(cell[Axis::Y], grid[Axis::Y])));
  std::copy_n(part.data(), part.size(), values);
  return true;
}

}  // namespace

Field::Field(std::shared_ptr<const Layout> layout, std::vector<double> coefficients,
             std::vector<bool> absences)
    : layout_(std::move(layout)),
      coefficients_(std::make_shared<const std::vector<double>>(std::move(coefficients))),
      absences_(std::move(absences)) {}

const Mesh& Field::mesh() const { return layout_->mesh(); }

bool Field::contains(Coordinate x, Coordinate y) const {
  return placeIn(*this, {x, y}).has_value();
}

std::vector<Sample> Field::sample(const std::vector<Point>& points) const {
  std::vector<double> sums(3 * points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::optional<Place> found = placeIn(*this, points[i]);
    if (!found) {
      layout_->patchwork().require(points[i]);
      std::fill_n(&sums[3 * i], 3, std::nan(""));
      continue;
    }
    const Place& place = *found;
    const Element* element = layout_->find(layout_->cells().locate(place));
    if (element == nullptr) continue;
    const Cell cell = layout_->cellOf(*element);
    const auto derivativesAt = [&](const PerAxis<Coordinate>& at) {
      const auto tablesOf = [&](Axis axis) {
        return ModeTables(element->modes(axis), {cell[axis].reference(at[axis])});
      };
      return derivativesOf(element->in(coefficients_->data()),
                           {layout_->patchwork(), cell, gridAt(at)}, tablesOf(Axis::X),
                           tablesOf(Axis::Y), 1);
    };
    const std::array<Matrix, 6> d = derivativesAt(place.at);
    for (int k = 0; k < 3; ++k) sums[3 * i + k] = d[k].value();
    if (!layout_->patchwork().hasApex(place.patch) || place.at[Axis::X].value() > 0) continue;
    const std::array<Matrix, 6> nearby =
        derivativesAt({{cell[Axis::X].at(besideApex), place.at[Axis::Y]}});
    for (int k = 1; k < 3; ++k) sums[3 * i + k] = nearby[k].value();
  }
  sumOverRanks(layout_->comm(), sums);
  std::vector<Sample> samples;
  for (std::size_t i = 0; i < sums.size(); i += 3)
    samples.push_back({sums[i], {sums[i + 1], sums[i + 2]}});
  return samples;
}

double Field::area() const { return entries(RegionIntegrals(*this).areas).sum(); }

double Field::volume() const { return entries(RegionIntegrals(*this).volumes).sum(); }

double Field::volume(const std::string& region) const {
  return layout_->patchwork()
      .regions()
      .find("region", "region", region)
      .sum(RegionIntegrals(*this).volumes);
}

double Field::integral() const { return entries(RegionIntegrals(*this).integrals).sum(); }

double Field::area(const std::string& region) const {
  return layout_->patchwork()
      .regions()
      .find("region", "region", region)
      .sum(RegionIntegrals(*this).areas);
}

double Field::integral(const std::string& region) const {
  return layout_->patchwork()
      .regions()
      .find("region", "region", region)
      .sum(RegionIntegrals(*this).integrals);
}

double Field::flux(Side side) const { return flux(nameOf(side)); }

double Field::flux(const std::string& boundary) const {
  const Grouping& boundaries = layout_->patchwork().boundaries();
  const std::vector<int>& parts = boundaries.find("boundary", "boundary", boundary).parts;
  std::vector<double> sum{0};
  for (const Element& element : layout_->elements()) {
    for (const Link& link : layout_->linksOf(element)) {
      if (std::count(parts.begin(), parts.end(), layout_->boundaryAt(element, link)) == 0) continue;
      const int region = layout_->regionOf(element);
      if (link.isBorder() && region < layout_->regionAcross(link) &&
          livesIn(layout_->regionAcross(link)))
        continue;
      const Quadrature& rule = gaussRule(link.modes + 4, 0);
      const SideValues side(layout_->patchwork(), layout_->cellOf(element),
                            element.in(coefficients_->data()), link.side, onSide(link, rule.nodes));
      for (int i = 0; i < rule.size(); ++i)
        sum[0] += link.share * rule.weights[i] * side.map.speed(i, link.side) *
                  layout_->patchwork().girthAt(side.map.sites()[i]) * side.normalDerivatives[i];
    }
  }
  sumOverRanks(layout_->comm(), sum);
  return sum[0];
}

Field Field::projectedOn(const Mesh& other) const {
  auto layout =
      std::make_shared<const Layout>(fitted(other, layout_->patchwork()), layout_->comm());
  return {layout, transfer(*this, *layout), absences_};
}

Function Field::asFunction() const {
  return Function([field = *this](const Coordinates& xs, const Coordinates& ys, double* values) {
    const Patchwork& patchwork = field.layout().patchwork();
    if (xs.empty() || ys.empty() ||
        (patchwork.isCartesian(0) && evaluateIfInOneElement(field, 0, {{xs, ys}}, values)))
      return;
    for (const Coordinate& x : xs) {
      for (const Coordinate& y : ys) {
        const std::optional<Place> place =
            patchwork.isCartesian(0) ? patchwork.inFan({0, {{x, y}}}) : patchwork.locate({x, y});
        if (place && evaluateIfInOneElement(field, place->patch, gridAt(place->at), values++))
          continue;
        throw InputError(
            "Field::asFunction was asked for a point outside this rank's elements. For a "
            "solve on another mesh, call projectedOn first.");
      }
    }
  });
}

}  // namespace Stroma
