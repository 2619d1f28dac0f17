// What Automatic stands for. The models are fitted to timings.

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_InverseFactory.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {

InverseType quickestOnProduct(const Mesh& mesh, double layerWidth) {
  // Costs are in steps with Element. Its steps grow with the square of the number of elements
  // within the distance over which the equation couples; one thin element between wide ones does no
  // harm. Tensor takes about 50, each dearer by the modes along the axes, after an eigenproblem on
  // each axis. Skeleton's fronts are as wide as the mesh's shorter axis.
  double crowding = 0;
  double thinnest = HUGE_VAL;
  double widest = 0;
  PerAxis<double> modes;
  for (const Axis axis : allAxes) {
    const Partition& partition = mesh[axis];
    const double reach = 1 / std::hypot(1 / layerWidth, 7.8 / lengthOf(axis, mesh.domain()));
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
  const double element = 40 + 75 * crowding * crowding;
  const double tensor = 50 * (1 + (shorter + longer) / 150) + 0.04 * longer * longer / shorter;
  const double skeleton =
      widest < 1e4 * thinnest ? 25 * mesh.cells().mostModes() + 3 * shorter : HUGE_VAL;
  // The fit is rough, so many steps are risked only for a large gain.
  const double rival = std::min(tensor, skeleton);
  if (element <= 80 || (element <= 1000 && 3 * element < rival)) return InverseType::Element;
  return tensor <= skeleton ? InverseType::Tensor : InverseType::Skeleton;
}

InverseType quickestInverse(const Form& form) {
  const Layout& layout = form.layout();
  // The others are modelled on the Scaled functional.
  if (form.functional() == Functional::Published) return InverseType::ElementExact;
  if (!form.terms().isWeighted())
    return quickestOnProduct(layout.mesh(),
                             form.coefficients().epsilon / std::sqrt(form.terms().leastReaction()));

  Workload workload;
  for (const Element& element : layout.elements())
    workload.add(element.size(), isCrowded(form.terms()[element].scales));
  sumOverRanks(layout.comm(), workload.sums);
  return workload.quickest(form.coefficients());
}

void Workload::add(double size, bool isCrowded) {
  const double cost = size * size * (size + 150);
  sums[0] += cost;
  sums[1] += isCrowded ? cost : 0;
  sums[2] += size * (std::sqrt(size) + 20);
  sums[3] += isCrowded ? 0 : 4 * std::min(size, 36.0);
}

InverseType Workload::quickest(const Coefficients& coefficients) const {
  if (coefficients.flows() || coefficients.isNonlinear()) return InverseType::Skeleton;
  if (sums[1] == 0) return InverseType::Element;
  const double skeleton = sums[0] + 60 * std::pow(sums[3], 1.5);
  return skeleton < 1.5 * sums[1] + 3000 * sums[2] ? InverseType::Skeleton : InverseType::Cluster;
}

}  // namespace Stroma::detail
