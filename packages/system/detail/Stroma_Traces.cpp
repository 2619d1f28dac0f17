#include "detail/Stroma_Traces.hpp"

#include "detail/Stroma_Legendre.hpp"

namespace Stroma::detail {

Matrix endsOf(int modes, double halfWidth) {
  Matrix ends = endValues(modes);
  ends.row(1) /= -halfWidth;
  ends.row(3) /= halfWidth;
  return ends;
}

Matrix endsOf(int modes, double halfWidth, Side side) {
  return endsOf(modes, halfWidth).middleRows(isUpper(side) ? 2 : 0, 2);
}

Traces::Traces(const Layout& layout, const TermTable& terms)
    : layout_(layout),
      terms_(terms),
      halo_(layout, [](const Link& link) { return 2 * link.modes; }),
      firstSide_(2 * static_cast<std::size_t>(layout.mostModes())),
      scratch_(2 * firstSide_) {
  std::vector<std::size_t> offsets;
  std::size_t size = firstSide_;
  for (const Element& element : layout.elements()) {
    PerAxis<const Ends*>& both = ends_.emplace_back();
    for (const Axis axis : allAxes) {
      const double halfWidth = terms[element].scales.halfWidth[axis];
      Ends& ends = shapes_[{element.modes(axis), halfWidth}];
      if (ends.rows.size() == 0) {
        ends.rows = endsOf(element.modes(axis), halfWidth);
        ends.columns = ends.rows.transpose();
      }
      both[axis] = &ends;
    }
    const std::size_t sides = std::exchange(size, size + sizeOf(element));
    for (const Link& link : layout.linksOf(element))
      offsets.push_back(terms[link].traceMap == nullptr
                            ? sides + offsetOf(element, link.side)
                            : std::exchange(size, size + 2 * link.modes));
  }
  values_.resize(size);
  for (const std::size_t offset : offsets) own_.push_back(&values_[offset]);
  for (const Link& link : layout.links())
    across_.push_back(link.isWall()          ? zeros()
                      : link.partner != none ? own_[link.partner]
                                             : halo_.received(link));
}

void Traces::update(const double* x) {
  double* next = &values_[firstSide_];
  for (const Element& element : layout_.elements()) {
    const ConstView u = element.in(x);
    const PerAxis<const Ends*>& ends = ends_[element.number];
    double* const sides = std::exchange(next, next + sizeOf(element));
    multiply(u, view(ends[Axis::Y]->columns), {scratch_.data(), u.rows, 4});
    multiply(view(ends[Axis::X]->rows), u, {sides, 4, u.cols});
    Eigen::Map<Eigen::MatrixX4d>(sides + 4L * u.cols, u.rows, 4) =
        Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, 4, Eigen::RowMajor>>(scratch_.data(),
                                                                              u.rows, 4);
    for (const Link& link : layout_.linksOf(element)) {
      if (const TraceMap* traceMap = terms_[link].traceMap)
        traceMap->take(sides + offsetOf(element, link.side),
                       std::exchange(next, next + 2 * link.modes));
    }
  }
  halo_.exchange(own_);
}

void Traces::addLifted(const Element& element, double alpha, const double* sides,
                       const View& out) const {
  const ConstView acrossX(sides, 4, out.cols);
  const ConstView acrossY(sides + 4L * out.cols, 4, out.rows);
  multiply(alpha, view(ends_[element.number][Axis::X]->columns), acrossX, 1, out);
  multiply(alpha, acrossY.transposed(), view(ends_[element.number][Axis::Y]->rows), 1, out);
}

}  // namespace Stroma::detail
