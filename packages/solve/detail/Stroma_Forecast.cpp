#include "detail/Stroma_Forecast.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "Stroma_Error.hpp"
#include "Stroma_Solver.hpp"
#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Conforming.hpp"
#include "detail/Stroma_InteriorTerm.hpp"
#include "detail/Stroma_InverseFactory.hpp"
#include "detail/Stroma_Layers.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Validation.hpp"
#include "detail/product/Stroma_RankGrid.hpp"

namespace Stroma::detail {
namespace {

// Bytes. They err high against peak resident sizes, by up to a factor of 2.
constexpr double perUnknown = 50;
constexpr double perEnrichedUnknown = 45;  // of the error estimate
constexpr double perUnknownIfNotPlain = 250;
constexpr double perElementOfProduct = 2500;
constexpr double perElementOfLocal = 10000;
constexpr double perCell = 24;  // of any rank
constexpr double perUnknownForTensor = 60;
constexpr double perEntryOfLineMatrix = 60;
constexpr double perEntryOfRobinSystem = 40;
constexpr double perMatrixEntry = 40;
constexpr double perFactorEntry = 12;

/// The number of different elements in a product mesh, given their neighbours.
double shapesOf(const Mesh& mesh) {
  double product = 1;
  for (const Axis axis : allAxes) {
    const Partition& partition = mesh[axis];
    std::set<std::tuple<int, double, double, double>> shapes;
    for (std::size_t i = 0; i < partition.size(); ++i)
      shapes.emplace(partition[i].degree, partition[i].width, i > 0 ? partition[i - 1].width : 0,
                     i + 1 < partition.size() ? partition[i + 1].width : 0);
    product *= static_cast<double>(shapes.size());
  }
  return product;
}

/// The modes of the sides on which α may vary.
double robinModes(const Coefficients& coefficients, const Mesh& mesh) {
  long long modes = 0;
  for (const Side side : allSides) {
    if (!coefficients.wall(side).robin.constant()) modes += modesOf(mesh[tangentOf(side)]);
  }
  return static_cast<double>(modes);
}

/// What Automatic is likely to stand for, and the share of the unknowns in crowded elements.
std::pair<InverseType, double> likelyInverse(const Coefficients& coefficients, const Mesh& mesh) {
  const Patchwork& patchwork = mesh.cells().patchwork();
  if (mesh.isProduct() && coefficients.isClassic) {
    const std::optional<double> reaction = coefficients.materials[0].reaction.constant();
    return {quickestOnProduct(mesh, reaction ? coefficients.epsilon / std::sqrt(*reaction)
                                             : layerWidth(coefficients, patchwork,
                                                          {0, Side::Left, patchwork.frame().x0})),
            1};
  }
  Workload workload;
  const long long stride = 1 + mesh.elements() / 100000;
  for (long long number = 0; number < mesh.elements(); number += stride) {
    const Cell cell = mesh.cells()[number];
    const Material& material = coefficients.materialOf(patchwork, cell.patch);
    const Point centre = patchwork.pointAt(cell.centre());
    ElementScales scales{halfWidthsOf(patchwork, cell), 0, material.diffusion.at(centre),
                         material.reaction.at(centre)};
    workload.add(cell.size(), material.flows() || material.kinetics || isCrowded(scales));
  }
  return {workload.quickest(), workload.sums[1] / workload.sums[0]};
}

}  // namespace

Forecast forecast(const Problem& problem, const Options& options, int ranks, bool exportsMatrix) {
  const SolverOptions solver = validated(options.solver);
  const Mesh mesh = options.mesh.type == MeshType::Automatic
                        ? firstMesh(Setting(problem, options.mesh), options)
                        : makeMesh(problem, options.mesh);
  const auto unknowns = static_cast<double>(mesh.unknowns());
  const double block = mesh.isProduct()
                           ? static_cast<double>(RankGrid(mesh, ranks, 0).largestBlock())
                           : std::min(unknowns, 1.1 * unknowns / ranks);
  if (unknowns > limits::unknowns || block > limits::unknownsPerRank) {
    throw InputError(
        "Mesh", fmt::format("{:.3g} unknowns are beyond the limits of {:g} in all and {:g} a rank.",
                            unknowns, limits::unknowns, limits::unknownsPerRank));
  }
  if (exportsMatrix && Coefficients(problem).isNonlinear())
    throw InputError("Output/Matrix Market", "a nonlinear problem has no one matrix.");
  if (solver.conforming) requireConformable(mesh.cells());
  if (solver.functional == Functional::Published)
    requireEdgeToEdge("Discretization/Functional", "the Published functional", mesh.cells());

  const Coefficients coefficients(problem);
  const bool isClassicProduct = mesh.isProduct() && coefficients.isClassic;
  const bool isPlain = isClassicProduct && coefficients.materials[0].isPlain();
  const auto [quickest, crowded] = likelyInverse(coefficients, mesh);
  InverseOptions inverse;
  inverse.setType("Solver/Preconditioner",
                  solver.method == Method::Direct ? "Direct" : solver.preconditioner);
  requireFit(inverse.type, isClassicProduct);
  if (inverse.type == InverseType::Automatic)
    inverse.type =
        solver.functional == Functional::Published ? InverseType::ElementExact : quickest;

  const auto elements = static_cast<double>(mesh.elements());
  const double perElement = unknowns / elements;
  const double enrichment = std::pow(1 + 2 / std::sqrt(perElement), 2);
  Forecast result{
      mesh.elements(), mesh.unknowns(), inverse.name(),
      block * (perUnknown + enrichment * perEnrichedUnknown +
               (isPlain ? 0 : perUnknownIfNotPlain)) +
          block / perElement * (isClassicProduct ? perElementOfProduct : perElementOfLocal) +
          elements * perCell};
  // The factors of a sparse matrix with so many unknowns for each element.
  const auto addSparse = [&](double size, double share) {
    const double across =
        mesh.isProduct() ? static_cast<double>(std::min(mesh[Axis::X].size(), mesh[Axis::Y].size()))
                         : std::sqrt(elements);
    result.bytesPerRank += share * block / perElement * size * size *
                           (perMatrixEntry + perFactorEntry * (1 + 4 * std::log2(across)));
  };
  const auto addCondensed = [&](double share, bool isCoupled) {
    const double faces = isCoupled ? 8 * std::sqrt(perElement) : 0;
    const double distinct =
        isPlain ? std::min(shapesOf(mesh), block / perElement) : share * block / perElement;
    result.bytesPerRank += (1 + enrichment * enrichment) * sizeof(double) * distinct * perElement *
                           (perElement / 2 + faces);
    addSparse(faces / 2, share * (1 + enrichment));
  };
  if (exportsMatrix || inverse.type == InverseType::Ifpack2)
    result.bytesPerRank += 4 * perMatrixEntry * block * perElement;
  if (exportsMatrix) result.bytesOnRoot += 4 * perMatrixEntry * unknowns * perElement;
  // The error estimate may use the quickest type, whichever the solve does.
  for (const InverseType type : std::set{inverse.type, quickest}) {
    if (type == InverseType::Tensor) {
      const auto line =
          static_cast<double>(std::max(modesOf(mesh[Axis::X]), modesOf(mesh[Axis::Y])));
      result.bytesPerRank += enrichment * perUnknownForTensor * block;
      result.bytesOnRoot +=
          enrichment * (perEntryOfLineMatrix * line * line +
                        perEntryOfRobinSystem * std::pow(robinModes(coefficients, mesh), 2));
    }
    if (type == InverseType::TwoLevel) addSparse(16, 2);
    if (type == InverseType::ElementExact) addCondensed(1, false);
    if (type == InverseType::Skeleton || type == InverseType::Direct) addCondensed(1, true);
    if (type == InverseType::Cluster) addCondensed(crowded, true);
  }
  return result;
}

}  // namespace Stroma::detail
