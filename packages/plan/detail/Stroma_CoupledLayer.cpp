#include "detail/Stroma_CoupledLayer.hpp"

#include "detail/Stroma_LineSamples.hpp"
#include "detail/Stroma_Tangent.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <complex>

namespace Stroma::detail {

namespace {

// A double root at 0 comes out at the root of the round-off, so the roots are found in long double.
// Those below this share of the largest are such noise.
using Complex = std::complex<long double>;
using ComplexMatrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic>;
constexpr double noiseInRoots = 1e-8;

constexpr int samplesOfCoupling = 5;

/// A layer that oscillates needs more degree, as if it were this many times higher for each radian
/// that it turns in a width.
constexpr double heightOfTurn = 100;

void addDecays(const Tangent& tangent, const std::vector<double>& sizes, Planar normal,
               double diameter, Layer& layer) {
  const auto m = tangent.diffusion.size();
  const auto scaled = [&](const Matrix& terms) -> ComplexMatrix {
    return ((entries(sizes) * tangent.diffusion.transpose().array())
                .inverse()
                .matrix()
                .asDiagonal() *
            terms * entries(sizes).matrix().asDiagonal())
        .cast<Complex>();
  };
  const auto along = [&](Planar way) {
    return scaled(way.real() * tangent.velocity[Axis::X] + way.imag() * tangent.velocity[Axis::Y]);
  };
  const ComplexMatrix sink =
      scaled(tangent.reaction) + Complex(0, sinkOfFlow / diameter) * along(normal * Planar(0, 1));
  const ComplexMatrix outflow = along(normal);
  const long double rate = std::sqrt(sink.norm()) + outflow.norm();
  if (!(rate > 0 && std::isfinite(rate))) return;

  ComplexMatrix companion(2 * m, 2 * m);
  companion << ComplexMatrix::Zero(m, m), ComplexMatrix::Identity(m, m), sink / (rate * rate),
      outflow / rate;
  const Eigen::ComplexEigenSolver<ComplexMatrix> solver(companion, false);
  for (const Complex& root : solver.eigenvalues()) {
    const auto width = static_cast<double>(1 / (rate * root.real()));
    if (root.real() < noiseInRoots || width > widestShare * diameter) continue;
    const auto turn =
        static_cast<double>(std::min<long double>(std::abs(root.imag()) / root.real(), 1));
    const auto known = std::find_if(layer.begin(), layer.end(), [&](const Decay& d) {
      return std::max(d.width / width, width / d.width) < sameWidth;
    });
    if (known == layer.end()) layer.push_back({width, std::pow(heightOfTurn, turn)});
  }
}

}  // namespace

bool isCoupledIn(const Equations& equations, const Patchwork& patchwork, int patch) {
  return std::any_of(equations.begin(), equations.end(), [&](const Coefficients& field) {
    const Material& material = field.materialOf(patchwork, patch);
    return material.diffusionLaw || !material.kinetics.isLocal();
  });
}

Layer coupledLayer(const Equations& equations, const std::vector<Sketch>& fields,
                   const Patchwork& patchwork, const PatchLine& line) {
  const Patch& patch = patchwork.patches()[line.patch];
  const int boundary = line.position - positionOf(line.side, patchwork.frame()) == 0
                           ? patch.seams[line.side].boundary
                           : none;
  const Image points = pointsBehind(patchwork, line, samplesOfCoupling);
  Layer layer;
  for (std::size_t i = 0; i < points.sites.size(); ++i) {
    std::vector<double> onWall = equations.typical();
    for (int field = 0; boundary != none && field < equations.size(); ++field) {
      const Wall& wall = equations[field].walls[boundary];
      const double value =
          fields[field].loads.walls[boundary].value.unchecked(siteAt(points.sites[i]))[0];
      if (wall.isDirichlet() && !wall.law && std::isfinite(value)) onWall[field] = value;
    }
    for (const std::vector<double>& values : {onWall, equations.typical()})
      addDecays(Tangent(equations, {points.sites[i], patch.region}, values), equations.sizes(),
                normalAt(points[i], line), patchwork.diameter(), layer);
  }
  return layer;
}

}  // namespace Stroma::detail
