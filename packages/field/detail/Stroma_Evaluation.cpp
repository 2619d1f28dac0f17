#include "detail/Stroma_Evaluation.hpp"

#include <algorithm>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {

std::array<Matrix, 6> derivativesOf(const ConstView& u, const CellMap& map, const ModeTables& xi,
                                    const ModeTables& eta, int order) {
  constexpr std::array<std::array<int, 2>, 6> orders{
      {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}}};
  std::array<Matrix, 6> d;
  for (int k = 0; k < (order + 1) * (order + 2) / 2; ++k)
    d[k] = transformed(xi[orders[k][0]], u, eta[orders[k][1]]);
  for (std::size_t i = 0; order > 0 && i < map.size(); ++i) {
    const auto at = [&](int k) -> double& { return d[k].data()[i]; };
    const Derivatives& z = map[i];
    const Planar a = z.gradient(Axis::X);
    const Planar b = z.gradient(Axis::Y);
    const Planar gradient = at(1) * a + at(2) * b;
    at(1) = gradient.real();
    at(2) = gradient.imag();
    if (order == 1) continue;
    const double aa = at(3) - dot(z.second[Axis::X], gradient);
    const double ab = at(4) - dot(z.mixed, gradient);
    const double bb = at(5) - dot(z.second[Axis::Y], gradient);
    const Planar ofA = aa * a + ab * b;
    const Planar ofB = ab * a + bb * b;
    at(3) = a.real() * ofA.real() + b.real() * ofB.real();
    at(4) = a.real() * ofA.imag() + b.real() * ofB.imag();
    at(5) = a.imag() * ofA.imag() + b.imag() * ofB.imag();
  }
  return d;
}

SideValues::SideValues(const Patchwork& patchwork, const Cell& cell, const ConstView& u, Side side,
                       const std::vector<double>& along)
    : map(patchwork, cell, side, along) {
  const std::vector<double> across{1.0 * outwardSign(side)};
  const bool isAcrossX = normalOf(side) == Axis::X;
  const std::array<Matrix, 6> d = derivativesOf(u, map, {u.rows, isAcrossX ? across : along},
                                                {u.cols, isAcrossX ? along : across}, 1);
  for (std::size_t i = 0; i < along.size(); ++i) {
    values.push_back(d[0].data()[i]);
    slopes[Axis::X].push_back(d[1].data()[i]);
    slopes[Axis::Y].push_back(d[2].data()[i]);
    normalDerivatives.push_back(dot(map.normal(i, side), {d[1].data()[i], d[2].data()[i]}));
  }
}

double largestValue(const Field& field) {
  double largest = 0;
  for (const Element& element : field.layout().elements()) {
    const Matrix values =
        transformed(atChebyshevPoints(element.rows)[0], element.in(field.coefficients().data()),
                    atChebyshevPoints(element.cols)[0]);
    largest = std::max(largest, largestMagnitude(values.data(), values.size()));
  }
  return maxOverRanks(field.layout().comm(), largest);
}

RegionIntegrals::RegionIntegrals(const Field& field)
    : areas(field.layout().patchwork().regions().parts.size()), volumes(areas), integrals(areas) {
  const Layout& layout = field.layout();
  const Patchwork& patchwork = layout.patchwork();

  for (const Element& element : layout.elements()) {
    const Cell cell = layout.cellOf(element);
    const int region = layout.regionOf(element);
    const ConstView u = element.in(field.coefficients().data());
    if (const auto scales = patchwork.scalesIfRectangular(cell.patch);
        scales && !patchwork.symmetryAxis()) {
      const double area =
          cell[Axis::X].width * cell[Axis::Y].width * (*scales)[Axis::X] * (*scales)[Axis::Y];
      areas[region] += area;
      volumes[region] += area;
      integrals[region] += area * u.data[0] / 2;
      continue;
    }
    constexpr int forCurves =
        16;  // as many points as the degree of an arc, or of a fan's power, takes
    const int extra = patchwork.isCurved(cell.patch) ? forCurves : 2;
    const Quadrature& x = gaussRule(std::max(element.rows, element.rows / 2 + extra), element.rows);
    const Quadrature& y = gaussRule(std::max(element.cols, element.cols / 2 + extra), element.cols);
    const CellMap map(patchwork, cell, x.nodes, y.nodes);
    Matrix jacobian(x.size(), y.size());
    for (std::size_t i = 0; i < map.size(); ++i) jacobian.data()[i] = map[i].jacobian();
    Matrix modes = transformed(x.projection, view(jacobian), y.projection);
    areas[region] += 2 * modes(0, 0);
    if (patchwork.symmetryAxis()) {
      for (std::size_t i = 0; i < map.size(); ++i)
        jacobian.data()[i] *= patchwork.girthAt(map.sites()[i]);
      modes = transformed(x.projection, view(jacobian), y.projection);
    }
    volumes[region] += 2 * modes(0, 0);
    integrals[region] += dot(modes.data(), u.data, element.size());
  }
  sumOverRanks(layout.comm(), areas);
  sumOverRanks(layout.comm(), volumes);
  sumOverRanks(layout.comm(), integrals);
}

}  // namespace Stroma::detail
