#include "detail/Stroma_CoupledLayer.hpp"

#include "detail/Stroma_Conservation.hpp"
#include "detail/Stroma_FlowLayer.hpp"
#include "detail/Stroma_LineSamples.hpp"
#include "detail/Stroma_Multiply.hpp"
#include "detail/Stroma_NonlinearLayer.hpp"
#include "detail/Stroma_Tangent.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <complex>
#include <limits>

namespace Stroma::detail {

namespace {

// A double root at 0 comes out at the root of the round-off, so the roots are found in long double.
// Those below this share of the largest are such noise.
using Complex = std::complex<long double>;
using ComplexMatrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic>;
constexpr double noiseInRoots = 1e-8;

constexpr int samplesOfCoupling = 5;

FieldSet movingIn(const Equations& equations, int region) {
  FieldSet moving;
  for (int field = 0; field < equations.size(); ++field) {
    if (equations[field].materials[region].moves() && !equations[field].isOfFlow())
      moving.push_back(field);
  }
  return moving;
}

/// The roots κ of the layers that are thin enough to count. Immobile fields follow the others.
std::vector<std::complex<double>> decayRates(const Equations& equations, const Spot& spot,
                                             const std::vector<double>& values, Planar normal) {
  Tangent tangent(equations, spot, values);
  const FieldSet moving = movingIn(equations, spot.region);
  const auto m = static_cast<Eigen::Index>(moving.size());
  if (m == 0) return {};
  for (int k = 0; k < equations.size(); ++k) {
    Matrix& a = tangent.reaction;
    if (!equations[k].materials[spot.region].moves() && a(k, k) != 0)
      a -= Matrix(a.col(k) * a.row(k) / a(k, k));
  }
  const double diameter = equations.domain().diameter();
  const auto sized = [&](const Matrix& terms) -> Eigen::MatrixXd {
    return Matrix(terms * entries(equations.sizes()).matrix().asDiagonal())(moving, moving);
  };
  const Eigen::MatrixXd conduction = sized(tangent.conductionAlong(normal));
  const Eigen::VectorXd rows = conduction.rowwise().norm().cwiseInverse();
  const Matrix uncoupling =
      Eigen::MatrixXd(rows.asDiagonal() * conduction).inverse() * rows.asDiagonal();
  const auto scaled = [&](const Matrix& terms) -> ComplexMatrix {
    return product(uncoupling, Matrix(sized(terms))).cast<Complex>();
  };
  const auto along = [&](Planar way) {
    return scaled(way.real() * (tangent.velocity[Axis::X] + tangent.drift[Axis::X]) +
                  way.imag() * (tangent.velocity[Axis::Y] + tangent.drift[Axis::Y]));
  };
  const ComplexMatrix sink =
      scaled(tangent.reaction) + Complex(0, sinkOfFlow / diameter) * along(normal * Planar(0, 1));
  const ComplexMatrix outflow = along(normal);
  const long double rate = std::sqrt(sink.norm()) + outflow.norm();
  if (!(rate > 0 && std::isfinite(rate))) return {};

  ComplexMatrix companion(2 * m, 2 * m);
  companion << ComplexMatrix::Zero(m, m), ComplexMatrix::Identity(m, m), sink / (rate * rate),
      outflow / rate;
  const Eigen::ComplexEigenSolver<ComplexMatrix> solver(companion, false);
  std::vector<std::complex<double>> rates;
  for (const Complex& root : solver.eigenvalues()) {
    if (root.real() >= noiseInRoots && rate * root.real() * widestShare * diameter >= 1)
      rates.emplace_back(rate * root);
  }
  return rates;
}

void addDecay(std::complex<double> rate, Layer& layer) {
  const double width = 1 / rate.real();
  const double turn = std::min(std::abs(rate.imag()) * width, 1.0);
  const auto known = std::find_if(layer.begin(), layer.end(), [&](const Decay& d) {
    return std::max(d.width / width, width / d.width) < sameWidth;
  });
  if (known == layer.end()) layer.push_back({width, 1, turn});
}

/// A ν may be far smaller at a wall's value of its own field than at the other end of its range. It
/// then doubles within that share of the domain, and each doubling holds a like part of the range.
Layer layerOfDiffusions(const Equations& equations, const Spot& spot,
                        const std::vector<double>& onWall) {
  Layer layer;
  for (int field = 0; field < equations.size(); ++field) {
    if (!equations[field].materials[spot.region].diffusionLaw || equations[field].isOfFlow())
      continue;
    std::vector<double> farEnd = onWall;
    farEnd[field] = 2 * equations.typical()[field] - onWall[field];
    const double ratio = std::max(Tangent(equations, spot, onWall).diffusion[field] /
                                      Tangent(equations, spot, farEnd).diffusion[field],
                                  std::numeric_limits<double>::epsilon());
    const double diameter = equations.domain().diameter();
    const Layer own = logarithmicLayer(ratio * diameter, -1 / std::log2(ratio), diameter);
    layer.insert(layer.end(), own.begin(), own.end());
  }
  return layer;
}

}  // namespace

bool isCoupledIn(const Equations& equations, const Patchwork& patchwork, int patch) {
  return std::any_of(equations.begin(), equations.end(), [&](const Coefficients& field) {
    const Material& material = field.materialOf(patchwork, patch);
    return material.hasFluxLaw() || !material.kinetics.isLocal();
  });
}

double widestCoupledLayer(const Equations& equations, const Spot& spot) {
  if (equations.flow()) return HUGE_VAL;
  double widest = 0;
  for (const Planar normal : {Planar(1, 0), Planar(0, 1)}) {
    const std::vector<std::complex<double>> rates =
        decayRates(equations, spot, equations.typical(), normal);
    if (rates.size() < movingIn(equations, spot.region).size()) return HUGE_VAL;
    for (const std::complex<double> rate : rates) widest = std::max(widest, 1 / rate.real());
  }
  return widest;
}

Layer coupledLayer(const Equations& equations, const std::vector<Sketch>& fields,
                   const Patchwork& patchwork, const PatchLine& line) {
  const Patch& patch = patchwork.patches()[line.patch];
  const int boundary = line.position - positionOf(line.side, patchwork.frame()) == 0
                           ? patch.seams[line.side].part()
                           : none;
  const Image points = pointsBehind(patchwork, line, samplesOfCoupling);
  Layer layer;
  Layer logarithms;
  for (std::size_t i = 0; i < points.sites.size(); ++i) {
    std::vector<double> onWall = equations.typical();
    for (int field = 0; boundary != none && field < equations.size(); ++field) {
      const Wall& wall = equations[field].walls[boundary];
      const double value =
          fields[field].loads.walls[boundary].value.unchecked(siteAt(points.sites[i]))[0];
      if (wall.isDirichlet() && wall.law.variables().empty() && std::isfinite(value))
        onWall[field] = value;
    }
    // Linear terms are the same about any values.
    std::vector<std::vector<double>> states{onWall};
    const Spot spot{points.sites[i], patch.region};
    if (equations.isNonlinear()) states.push_back(equations.typical());
    if (equations.isNonlinear() && !equations.isInTime()) {
      states.push_back(outerState(equations, fields, spot));
      const Layer more = layerOfDiffusions(equations, spot, onWall);
      logarithms.insert(logarithms.end(), more.begin(), more.end());
    }
    const Planar normal = normalAt(points[i], line);
    if (const std::optional<int> vx = equations.flow()) {
      const Spot onLine{spot.point, spot.region, boundary};
      const Planar velocity = velocityAt(equations, fields, onLine, normal);
      for (std::vector<double>& values : states)
        entries(&values[*vx], 2) << velocity.real(), velocity.imag();
      for (const Decay& decay : layerOfFlow(equations, fields, onLine, normal))
        addDecay(1 / decay.width, layer);
    }
    for (const std::vector<double>& values : states) {
      for (const std::complex<double> rate : decayRates(equations, spot, values, normal))
        addDecay(rate, layer);
    }
  }
  // The error of a thin layer weighs more, by the root of its thinness. Without balances, the
  // minimiser would rather leak than have the layer at all.
  if (equations.size() > 1 && !equations.isInTime() && !isConservationLaw(equations)) {
    for (Decay& decay : layer) decay.height *= std::sqrt(patchwork.diameter() / decay.width);
  }
  layer.insert(layer.end(), logarithms.begin(), logarithms.end());
  return layer;
}

}  // namespace Stroma::detail
