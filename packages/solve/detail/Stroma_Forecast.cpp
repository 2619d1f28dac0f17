#include "detail/Stroma_Forecast.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "Stroma_Error.hpp"
#include "Stroma_Solver.hpp"
#include "detail/Stroma_InverseFactory.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Refinement.hpp"
#include "detail/Stroma_Validation.hpp"

namespace Stroma::detail {
namespace {

// Bytes. They err high against peak resident sizes, by up to a factor of 2.
constexpr double perUnknown = 50;
constexpr double perEnrichedUnknown = 45;  // of the error estimate
constexpr double perUnknownForVariableReaction = 250;
constexpr double perUnknownForTensor = 60;
constexpr double perEntryOfLineMatrix = 60;
constexpr double perEntryOfRobinSystem = 40;
constexpr double perMatrixEntry = 40;
constexpr double perFactorEntry = 12;

/// The number of different intervals, given their neighbours.
double shapesOf(const Partition& partition) {
  std::set<std::tuple<int, double, double, double>> shapes;
  for (std::size_t i = 0; i < partition.size(); ++i) {
    shapes.emplace(partition[i].degree, partition[i].width, i > 0 ? partition[i - 1].width : 0,
                   i + 1 < partition.size() ? partition[i + 1].width : 0);
  }
  return static_cast<double>(shapes.size());
}

/// The modes of the sides on which α may vary.
double robinModes(const Coefficients& coefficients, const Mesh& mesh) {
  long long modes = 0;
  for (const Side side : allSides) {
    if (!coefficients.robin[side].constant()) modes += modesOf(mesh[tangentOf(side)]);
  }
  return static_cast<double>(modes);
}

}  // namespace

Forecast forecast(const Problem& problem, const Options& options, int ranks, bool exportsMatrix) {
  const SolverOptions solver = validated(options.solver);
  const Mesh mesh = options.mesh.type == MeshType::Automatic ? startingMesh(problem, options.mesh)
                                                             : makeMesh(problem, options.mesh);
  const auto unknowns = static_cast<double>(mesh.unknowns());
  const auto block = static_cast<double>(largestBlock(mesh, chooseCuts(mesh, ranks)));
  if (unknowns > limits::unknowns || block > limits::unknownsPerRank) {
    throw InputError(
        "Mesh", fmt::format("{:.3g} unknowns are beyond the limits of {:g} in all and {:g} a rank.",
                            unknowns, limits::unknowns, limits::unknownsPerRank));
  }

  const Coefficients coefficients(problem);
  const std::optional<double> reaction = coefficients.reaction.constant();
  const double layerWidth = reaction ? problem.epsilon / std::sqrt(*reaction)
                                     : coefficients.layerWidth(Axis::X, problem.domain.x0);
  InverseOptions inverse;
  inverse.setType("Solver/Preconditioner",
                  solver.method == Method::Direct ? "Direct" : solver.preconditioner);
  if (inverse.type == InverseType::Automatic)
    inverse.type = quickestInverse(mesh, layerWidth, solver.functional);

  const auto elements = static_cast<double>(mesh.elements());
  const double perElement = unknowns / elements;
  const double enrichment = std::pow(1 + 2 / std::sqrt(perElement), 2);
  Forecast result{mesh.elements(), mesh.unknowns(), inverse.name(),
                  block * (perUnknown + enrichment * perEnrichedUnknown +
                           (reaction ? 0 : perUnknownForVariableReaction))};
  const auto addMatrix = [&](double size, bool isFactored) {
    result.bytesPerRank +=
        perMatrixEntry * block / perElement * size * size * std::min(2.5, 0.5 + elements / 4);
    if (isFactored)
      result.bytesOnRoot += perFactorEntry * elements * size * size * (1 + 4 * std::log2(elements));
  };
  if (exportsMatrix) addMatrix(perElement, true);  // its text is as large as a factor
  // The error estimate uses the quickest type, whichever the solve does.
  for (const InverseType type :
       std::set{inverse.type, quickestInverse(mesh, layerWidth, Functional::Scaled)}) {
    if (type == InverseType::Tensor) {
      const auto line =
          static_cast<double>(std::max(modesOf(mesh[Axis::X]), modesOf(mesh[Axis::Y])));
      result.bytesPerRank += enrichment * perUnknownForTensor * block;
      result.bytesOnRoot +=
          enrichment * (perEntryOfLineMatrix * line * line +
                        perEntryOfRobinSystem * std::pow(robinModes(coefficients, mesh), 2));
    } else if (type == InverseType::ElementExact) {
      const double shapes = reaction ? shapesOf(mesh[Axis::X]) * shapesOf(mesh[Axis::Y]) : elements;
      result.bytesPerRank +=
          sizeof(double) * std::min(shapes, block / perElement) * perElement * perElement;
    } else if (type == InverseType::TwoLevel) {
      addMatrix(16, true);
    } else if (type == InverseType::Direct || type == InverseType::Ifpack2) {
      addMatrix(perElement, type == InverseType::Direct);
    }
  }
  return result;
}

}  // namespace Stroma::detail
