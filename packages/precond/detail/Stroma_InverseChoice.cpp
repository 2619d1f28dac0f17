// What Automatic stands for. The models are fitted to timings.

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_InverseFactory.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

// On a product mesh, costs are in steps with Element.

/// CG with Element takes at least so many steps.
constexpr double fewestElementSteps = 40;
/// It takes so many more, times the square of the number of elements within the distance over which
/// the equation couples.
constexpr double stepsOfCrowding = 75;
/// Without a reaction, that distance is the domain's length over this.
constexpr double reachesInDomain = 7.8;
/// Tensor takes so many steps, which double in cost at so many modes along the two axes, after an
/// eigenproblem on each.
constexpr double tensorSteps = 50;
constexpr double modesOfDoubling = 150;
constexpr double costOfEigenproblem = 0.04;
/// Skeleton costs this much for each mode of an element.
constexpr double costOfElementMode = 25;
/// It costs this much more for each mode across the mesh.
constexpr double costOfFrontMode = 3;
/// It loses digits where widths differ by more than this factor.
constexpr double widestSpread = 1e4;
/// The fit of the costs is rough, so Element is always taken up to this cost.
constexpr double fewSteps = 80;
/// Beyond this cost, Element is never taken.
constexpr double manySteps = 1000;
/// In between, Element must gain this factor.
constexpr double gainOfElement = 3;

// On a local mesh, costs are in operations.

/// Condensing an element costs as if it had so many more unknowns.
constexpr double unknownsOfFaces = 150;
/// A step costs as if each element had so many more modes each way.
constexpr double modesOfOverhead = 20;
/// The faces of the elements that Cluster leaves out cost this times their number to the power 1.5.
constexpr double costOfFaces = 60;
/// Those faces count with at most so many modes.
constexpr double modesOfFace = 6;
/// Cluster condenses at this much more cost than Skeleton.
constexpr double clusterOverhead = 1.5;
/// The steps of CG with Cluster amount to this cost.
constexpr double costOfClusterSteps = 3000;

}  // namespace

InverseType quickestOnProduct(const Mesh& mesh, double layerWidth) {
  // One thin element between wide ones does Element no harm.
  double crowding = 0;
  double thinnest = HUGE_VAL;
  double widest = 0;
  PerAxis<double> modes;
  for (const Axis axis : allAxes) {
    const Partition& partition = mesh[axis];
    const double reach =
        1 / std::hypot(1 / layerWidth, reachesInDomain / lengthOf(axis, mesh.domain()));
    for (std::size_t i = 0; i < partition.size(); ++i) {
      if (i > 0)
        crowding =
            std::max(crowding, reach / std::sqrt(partition[i - 1].width * partition[i].width));
      thinnest = std::min(thinnest, partition[i].width);
      widest = std::max(widest, std::min(partition[i].width, layerWidth));
    }
    modes[axis] = static_cast<double>(modesOf(partition));
  }
  const auto [shorter, longer] = std::minmax(modes[Axis::X], modes[Axis::Y]);
  const double element = fewestElementSteps + stepsOfCrowding * crowding * crowding;
  const double tensor = tensorSteps * (1 + (shorter + longer) / modesOfDoubling) +
                        costOfEigenproblem * longer * longer / shorter;
  const double skeleton =
      widest < widestSpread * thinnest
          ? costOfElementMode * mesh.cells().mostModes() + costOfFrontMode * shorter
          : HUGE_VAL;

  const double rival = std::min(tensor, skeleton);
  if (element <= fewSteps || (element <= manySteps && gainOfElement * element < rival))
    return InverseType::Element;
  return tensor <= skeleton ? InverseType::Tensor : InverseType::Skeleton;
}

InverseType quickestInverse(const Form& form) {
  const Layout& layout = form.layout();
  // The others are modelled on the Scaled functional.
  if (form.functional() == Functional::Published) return InverseType::ElementExact;
  if (suitsTensor(form.coefficients(0), layout.mesh()))
    return quickestOnProduct(
        layout.mesh(), form.coefficients(0).epsilon / std::sqrt(form.terms(0).leastReaction()));

  if (form.equations().isInTime()) return InverseType::Skeleton;  // its factors serve many steps
  Workload workload;
  for (const Element& element : layout.elements())
    workload.add(element.size(), isCrowded(form.terms(0)[element].scales));
  sumOverRanks(layout.comm(), workload.sums);
  return workload.quickest(form.coefficients(0));
}

void Workload::add(double size, bool isCrowded) {
  const double cost = size * size * (size + unknownsOfFaces);
  sums[0] += cost;
  sums[1] += isCrowded ? cost : 0;
  sums[2] += size * (std::sqrt(size) + modesOfOverhead);
  sums[3] += isCrowded ? 0 : 4 * std::min(size, modesOfFace * modesOfFace);
}

InverseType Workload::quickest(const Coefficients& coefficients) const {
  if (coefficients.flows() || coefficients.hasLaws() || coefficients.domain->hasBorders() ||
      coefficients.given->fields.size() > 1)
    return InverseType::Skeleton;
  if (sums[1] == 0) return InverseType::Element;
  const double skeleton = sums[0] + costOfFaces * std::pow(sums[3], 1.5);
  return skeleton < clusterOverhead * sums[1] + costOfClusterSteps * sums[2] ? InverseType::Skeleton
                                                                             : InverseType::Cluster;
}

}  // namespace Stroma::detail
