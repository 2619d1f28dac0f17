#include "detail/Stroma_Traces.hpp"

#include <algorithm>

#include "detail/Stroma_Legendre.hpp"

namespace Stroma::detail {

Matrix endsOf(const Interval& interval) {
  Matrix ends = endValues(interval.modes());
  ends.row(1) /= interval.halfWidth();
  ends.row(3) /= interval.halfWidth();
  return ends;
}

Traces::Traces(const Layout& layout)
    : layout_(layout),
      halo_(layout),
      slots_(layout.elements().size()),
      rim_(rimSize(layout)),
      scratch_(4 * static_cast<std::size_t>(layout.mostModes())) {
  for (const Axis axis : allAxes) {
    for (const Interval& interval : layout.mesh()[axis]) {
      Ends& ends = shapes_[{interval.degree, interval.width}];
      if (ends.rows.size() == 0) ends = {endsOf(interval), endsOf(interval).transpose()};
      ends_[axis].push_back(&ends);
    }
  }
  std::size_t size = rim_.size();
  for (const Element& element : layout.elements()) {
    slots_[element.number].own = size;
    size += sizeOf(element);
  }
  values_.resize(size);

  for (const Element& element : layout.elements()) {
    Slots& slots = slots_[element.number];
    for (const Side side : allSides) {
      const std::optional<Index> index = layout.neighbour(element, side);
      if (const Element* next = index ? layout.find(*index) : nullptr) {
        slots.across[side] = slots_[next->number].own + offsetOf(*next, opposite(side));
        continue;
      }
      slots.across[side] = rimOffset(layout, element, side);
      if (!index) continue;
      rimCopies_.push_back({slots.own + offsetOf(element, side), slots.across[side],
                            2 * element.modes(tangentOf(side))});
    }
  }
}

void Traces::update(const double* x) {
  for (const Element& element : layout_.elements()) {
    take(element.index, element.in(x), &values_[slots_[element.number].own]);
  }
  for (const RimCopy& copy : rimCopies_)
    std::copy_n(&values_[copy.from], copy.size, &rim_[copy.to]);
  halo_.exchange(rim_.data(), values_.data());
}

void Traces::take(const Index& index, const ConstView& u, double* traces) {
  multiply(u, view(ends_[Axis::Y][index[Axis::Y]]->columns), {scratch_.data(), u.rows, 4});
  multiply(view(ends_[Axis::X][index[Axis::X]]->rows), u, {traces, 4, u.cols});
  Eigen::Map<Eigen::MatrixX4d>(traces + 4L * u.cols, u.rows, 4) =
      Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, 4, Eigen::RowMajor>>(scratch_.data(), u.rows,
                                                                            4);
}

void Traces::addLifted(const Index& index, double alpha, const double* traces,
                       const View& out) const {
  const ConstView acrossX(traces, 4, out.cols);
  const ConstView acrossY(traces + 4L * out.cols, 4, out.rows);
  multiply(alpha, view(ends_[Axis::X][index[Axis::X]]->columns), acrossX, 1, out);
  multiply(alpha, acrossY.transposed(), view(ends_[Axis::Y][index[Axis::Y]]->rows), 1, out);
}

}  // namespace Stroma::detail
