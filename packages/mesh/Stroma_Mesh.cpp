#include "Stroma_Mesh.hpp"

#include <cmath>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Cells.hpp"

namespace Stroma {
namespace {

/// Ends and widths that a user has worked out may disagree by this share of a width.
constexpr double mismatchShare = 1e-8;

Partition checked(Partition partition, Axis axis) {
  bool isSound = !partition.empty();
  for (std::size_t i = 0; i < partition.size(); ++i) {
    const Interval& cell = partition[i];
    const double slack = mismatchShare * cell.width;
    isSound = isSound && cell.degree >= 2 && cell.width > 0 &&
              std::abs((cell.upper - cell.lower) - cell.width) <= slack &&
              (i == 0 || std::abs(cell.lower - partition[i - 1].upper) <= slack);
  }
  if (isSound) return partition;
  throw InputError("Mesh", "the " + detail::nameOf(axis) +
                               " intervals must join up, and have positive widths that match "
                               "their ends and degrees of 2 or more.");
}

}  // namespace

Mesh::Mesh(Partition x, Partition y)
    : Mesh(detail::Cells(
          PerAxis<Partition>{{checked(std::move(x), Axis::X), checked(std::move(y), Axis::Y)}})) {}

Mesh::Mesh(detail::Cells cells) : cells_(std::make_shared<const detail::Cells>(std::move(cells))) {}

bool Mesh::isProduct() const { return cells_->isProduct(); }

const Partition& Mesh::operator[](Axis axis) const {
  if (!cells_->patchwork().isRectangle())
    throw InputError("Mesh", "only the mesh of a rectangle has intervals along x and y.");
  return cells_->partition(axis);
}

Rectangle Mesh::domain() const { return cells_->patchwork().bounds(); }

long long Mesh::elements() const { return cells_->count(); }

long long Mesh::unknowns() const { return cells_->unknowns(); }

}  // namespace Stroma
