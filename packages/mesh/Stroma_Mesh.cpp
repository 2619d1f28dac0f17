#include "Stroma_Mesh.hpp"

#include <cmath>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Sides.hpp"

namespace Stroma {

Mesh::Mesh(Partition x, Partition y) : partitions_{{std::move(x), std::move(y)}} {
  for (const Axis axis : allAxes) {
    const Partition& partition = partitions_[axis];
    bool isSound = !partition.empty();
    for (std::size_t i = 0; i < partition.size(); ++i) {
      const Interval& cell = partition[i];
      const double slack = 1e-8 * cell.width;
      isSound = isSound && cell.degree >= 2 && cell.width > 0 &&
                std::abs((cell.upper - cell.lower) - cell.width) <= slack &&
                (i == 0 || std::abs(cell.lower - partition[i - 1].upper) <= slack);
    }
    if (!isSound) {
      throw InputError("Mesh", "the " + detail::nameOf(axis) +
                                   " intervals must join up, and have positive widths that match "
                                   "their ends and degrees of 2 or more.");
    }
  }
}

Rectangle Mesh::domain() const {
  const Partition& x = partitions_[Axis::X];
  const Partition& y = partitions_[Axis::Y];
  return {x.front().lower.value(), x.back().upper.value(), y.front().lower.value(),
          y.back().upper.value()};
}

long long Mesh::elements() const {
  return static_cast<long long>(partitions_[Axis::X].size()) *
         static_cast<long long>(partitions_[Axis::Y].size());
}

long long Mesh::unknowns() const {
  return detail::modesOf(partitions_[Axis::X]) * detail::modesOf(partitions_[Axis::Y]);
}

}  // namespace Stroma
