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
#include "detail/Stroma_TermTable.hpp"
#include "detail/Stroma_Transient.hpp"
#include "detail/Stroma_Validation.hpp"
#include "detail/product/Stroma_RankGrid.hpp"

namespace Stroma::detail {
namespace {

// Bytes. They err high against peak resident sizes, by up to a factor of 2.
constexpr double perUnknown = 50;
constexpr double perEnrichedUnknown = 45;  // of the error estimate
constexpr double perUnknownIfNotPlain = 250;
constexpr double perElementOfProduct = 2500;
constexpr double perElementOfLocal = 12000;
constexpr double perCell = 24;  // of any rank
constexpr double perUnknownForTensor = 110;
constexpr double perEntryOfLineMatrix = 60;
constexpr double perEntryOfRobinSystem = 40;
constexpr double perMatrixEntry = 40;
/// A front holds this share of the square of an element's faces for each doubling of the mesh's
/// width.
constexpr double fillOfFronts = 0.8;
/// An element has a value and a flux on four faces. The richer one has at most so many more modes
/// each way.
constexpr double facesPerMode = 8;
constexpr double richerModes = 3;
/// A coarse element of Two-Level, with its faces, is taken as one of so many unknowns.
constexpr double coarseElement = 100;
/// Of a large mesh, about so many elements are looked at.
constexpr long long sampledElements = 100000;
/// In a local mesh, the larger elements exceed the mean size by this factor.
constexpr double aboveMeanSize = 1.2;
/// They lie in groups that are so many elements wide.
constexpr double widthOfGroup = 8;
/// The busiest rank has at most this many times the mean share.
constexpr double unevenShare = 1.1;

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

/// The factors of an element of so many unknowns, and its share in those of the faces of a group
/// that is `across` elements wide.
double condensedBytes(double size, double across) {
  const double faces = across > 0 ? facesPerMode * std::sqrt(size) : 0;
  return sizeof(double) *
         (size * (size / 2 + faces) + fillOfFronts * faces * faces * std::log2(2 + across));
}

/// The same with the error estimate's. An Automatic mesh holds only one of the two at a time.
double bothCondensed(double size, double across, bool isAutomatic) {
  const double richer = std::pow(std::sqrt(size) + richerModes, 2);
  return (isAutomatic ? 0 : condensedBytes(size, across)) + condensedBytes(richer, across);
}

/// What Automatic is likely to stand for, and the mean bytes of an element under the types that
/// condense.
struct Outlay {
  InverseType quickest = InverseType::Element;
  double exact = 0;
  double cluster = 0;
  double skeleton = 0;
};

Outlay outlayOf(const Coefficients& coefficients, const Mesh& mesh, bool isAutomatic) {
  const Patchwork& patchwork = mesh.cells().patchwork();
  const double across =
      mesh.isProduct() ? static_cast<double>(std::min(mesh[Axis::X].size(), mesh[Axis::Y].size()))
                       : std::sqrt(mesh.elements());
  const long long stride = mesh.elements() / sampledElements | 1;
  const double share =
      1 / std::ceil(static_cast<double>(mesh.elements()) / static_cast<double>(stride));
  Outlay outlay;
  Workload workload;
  for (long long number = 0; number < mesh.elements(); number += stride) {
    const Cell cell = mesh.cells()[number];
    const Material& material = coefficients.materialOf(patchwork, cell.patch);
    const Point centre = patchwork.pointAt(cell.centre());
    const ElementScales scales{halfWidthsOf(patchwork, cell), 0, material.diffusion.at(centre),
                               material.reaction.at(centre)};
    const bool crowded = isCrowded(scales);
    workload.add(cell.size(), crowded);
    // The elements of high degree in a local mesh lie in narrow groups.
    const bool isInGroup =
        !mesh.isProduct() && cell.size() > aboveMeanSize * static_cast<double>(mesh.unknowns()) /
                                               static_cast<double>(mesh.elements());
    const double coupled =
        share * bothCondensed(cell.size(), isInGroup ? std::min(across, widthOfGroup) : across,
                              isAutomatic);
    outlay.exact += share * bothCondensed(cell.size(), 0, isAutomatic);
    outlay.cluster += crowded ? coupled : 0;
    outlay.skeleton += coupled;
  }
  // Among fields, each block is as much wider, and every type factors them all.
  if (const std::size_t fields = coefficients.given->fields.size(); fields > 1) {
    outlay.exact *= std::pow(fields, 2);
    outlay.cluster = outlay.skeleton *= std::pow(fields, 2);
  }
  for (double& sum : workload.sums) sum *= static_cast<double>(stride);
  outlay.quickest = workload.quickest(coefficients);
  if (suitsTensor(coefficients, mesh)) {
    const std::optional<double> reaction = coefficients.materials[0].reaction.constant();
    outlay.quickest = quickestOnProduct(
        mesh, reaction
                  ? coefficients.epsilon / std::sqrt(*reaction)
                  : layerWidth(coefficients, patchwork, {0, Side::Left, patchwork.frame().x0}));
  }
  return outlay;
}

Mesh firstMeshOf(const Problem& problem, const Options& options) {
  if (options.time.end) {
    const Evolution evolution(problem, options.time.start);
    return firstMeshInTime(
        problem,
        Schedule(evolution, options.time.start, outputTimes(options.time), options.mesh.tolerance)
            .analysis(problem, options.mesh, {}, false, false),
        options.mesh);
  }
  if (options.mesh.type != MeshType::Automatic) return makeMesh(problem, options.mesh);
  return firstMesh(Analysis(problem, {Stage(Equations(problem))}, options.mesh), options);
}

}  // namespace

Forecast forecast(const Problem& problem, const Options& options, int ranks, bool exportsMatrix) {
  const SolverOptions solver = validated(options.solver);
  const Equations equations = equationsOf(problem, options.time);
  const int fields = equations.size();
  if (options.time.end) requireSuitsTime(solver);
  const Mesh mesh = firstMeshOf(problem, options);
  if (exportsMatrix && options.time.end)
    throw InputError("Output/Matrix Market", "an unsteady problem has no one matrix.");
  const auto unknowns = static_cast<double>(fields * mesh.unknowns());
  const double block = mesh.isProduct()
                           ? static_cast<double>(fields * RankGrid(mesh, ranks, 0).largestBlock())
                           : std::min(unknowns, unevenShare * unknowns / ranks);
  if (unknowns > limits::unknowns || block > limits::unknownsPerRank) {
    throw InputError(
        "Mesh", fmt::format("{:.3g} unknowns are beyond the limits of {:g} in all and {:g} a rank.",
                            unknowns, limits::unknowns, limits::unknownsPerRank));
  }
  if (exportsMatrix && equations.isNonlinear())
    throw InputError("Output/Matrix Market", "a nonlinear problem has no one matrix.");
  if (solver.conforming) requireConformable(mesh.cells());
  if (solver.functional == Functional::Published)
    requireEdgeToEdge("Discretization/Functional", "the Published functional", mesh.cells());

  const Coefficients& coefficients = equations[0];
  const bool isClassicProduct = suitsTensor(coefficients, mesh);
  const bool isPlain = isClassicProduct && coefficients.materials[0].isPlain();
  const Outlay outlay =
      outlayOf(coefficients, mesh, options.mesh.type == MeshType::Automatic && !options.time.end);
  const InverseType quickest = options.time.end ? InverseType::Skeleton : outlay.quickest;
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
      mesh.elements(), fields * mesh.unknowns(), inverse.name(),
      block * (perUnknown + enrichment * perEnrichedUnknown +
               (isPlain ? 0 : perUnknownIfNotPlain)) +
          block / perElement * (isClassicProduct ? perElementOfProduct : perElementOfLocal) +
          elements * perCell};
  result.mostUnknowns = mostUnknowns(mesh, fields, options.mesh);
  // Equal elements share their factors.
  const double shared =
      isPlain ? std::max(0.0, block / perElement - shapesOf(mesh)) * outlay.exact : 0;
  const auto addForEachElement = [&](double bytes) {
    result.bytesPerRank += block / perElement * bytes;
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
    if (type == InverseType::TwoLevel)
      addForEachElement(2 * condensedBytes(coarseElement, std::sqrt(elements)));
    if (type == InverseType::ElementExact || (type == InverseType::Element && fields > 1))
      addForEachElement(outlay.exact);
    if (type == InverseType::Skeleton || type == InverseType::Direct)
      addForEachElement(outlay.skeleton);
    if (type == InverseType::Cluster) addForEachElement(outlay.cluster);
    if (type == InverseType::ElementExact || type == InverseType::Skeleton ||
        type == InverseType::Direct)
      result.bytesPerRank -= shared;
  }
  return result;
}

}  // namespace Stroma::detail
