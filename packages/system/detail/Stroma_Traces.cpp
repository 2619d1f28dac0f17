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

Traces::Traces(const Layout& layout, const JointTerms& terms)
    : layout_(layout),
      terms_(terms),
      halo_(layout, [&](const Link& link) { return 2 * terms.fields() * link.modes; }),
      firstSide_(2UL * terms.fields() * static_cast<std::size_t>(layout.mostModes())) {
  std::vector<std::size_t> offsets;
  std::size_t size = firstSide_;
  for (const Element& element : layout.elements()) {
    PerAxis<const Ends*>& both = ends_.emplace_back();
    for (const Axis axis : allAxes) {
      const double halfWidth = terms[0][element].scales.halfWidth[axis];
      Ends& ends = shapes_[{element.modes(axis), halfWidth}];
      if (ends.rows.size() == 0) {
        ends.rows = endsOf(element.modes(axis), halfWidth);
        ends.columns = ends.rows.transpose();
      }
      both[axis] = &ends;
    }
    const std::size_t sides = std::exchange(size, size + terms.fields() * sizeOf(element));
    starts_.push_back(sides);
    for (const Link& link : layout.linksOf(element))
      offsets.push_back(!hasOwnRoom(link)
                            ? sides + offsetOf(element, link.side)
                            : std::exchange(size, size + 2UL * terms.fields() * link.modes));
  }
  values_.resize(size);
  for (const std::size_t offset : offsets) own_.push_back(&values_[offset]);
  for (const Link& link : layout.links())
    across_.push_back(link.isWall()          ? zeros()
                      : link.partner != none ? own_[link.partner]
                                             : halo_.received(link));
}

void Traces::update(const double* x, Laws laws) {
  if (laws == Laws::Exact) terms_.lookAcross(x);
  inThreads(layout_.elements(), [&](const Element& element) { takeSides(element, x, laws); });
  halo_.exchange(own_);
}

void Traces::takeSides(const Element& element, const double* x, Laws laws) {
  std::vector<double>& scratch = scratch_.own(2 * firstSide_);
  double* next = &values_[starts_[element.number]];
  const PerAxis<const Ends*>& ends = ends_[element.number];
  const double* const first = next;
  for (int field = 0; field < terms_.fields(); ++field) {
    const ConstView u = terms_[field].space().in(x, element, field);
    double* const sides = std::exchange(next, next + sizeOf(element));
    multiply(u, view(ends[Axis::Y]->columns), {scratch.data(), u.rows, 4});
    multiply(view(ends[Axis::X]->rows), u, {sides, 4, u.cols});
    Eigen::Map<Eigen::MatrixX4d>(sides + 4L * u.cols, u.rows, 4) =
        Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, 4, Eigen::RowMajor>>(scratch.data(),
                                                                              u.rows, 4);
  }
  for (const Link& link : layout_.linksOf(element)) {
    if (hasOwnRoom(link))
      takeFace(element, link, first, laws,
               std::exchange(next, next + 2L * terms_.fields() * link.modes));
  }
}

void Traces::takeFace(const Element& element, const Link& link, const double* sides, Laws laws,
                      double* face) {
  std::vector<double>& scratch = scratch_.own(2 * firstSide_);
  const FaceLaw* law = terms_.lawAt(link);
  const std::ptrdiff_t size = 2L * element.modes(tangentOf(link.side));
  for (int field = 0; field < terms_.fields(); ++field) {
    const double* const side = sides + field * sizeOf(element) + offsetOf(element, link.side);
    if (terms_[field][link].isIdle) {
      std::fill_n(face + 2L * field * link.modes, 2 * link.modes, 0.0);
    } else if (const TraceMap* traceMap = terms_[field][link].traceMap) {
      traceMap->take(side, face + 2L * field * link.modes);
    } else {
      std::copy_n(side, size, face + field * size);
    }
    if (law != nullptr) std::copy_n(side, size, &scratch[field * size]);
  }
  if (law == nullptr) return;
  if (laws == Laws::Exact) return law->addExact(scratch.data(), face);
  const ConstView slopes = view(law->slopes());
  multiply(1, {scratch.data(), 1, slopes.rows}, slopes, 1, {face, 1, slopes.cols});
}

void Traces::addLifted(const Element& element, double alpha, const double* sides,
                       const View& out) const {
  const ConstView acrossX(sides, 4, out.cols);
  const ConstView acrossY(sides + 4L * out.cols, 4, out.rows);
  multiply(alpha, view(ends_[element.number][Axis::X]->columns), acrossX, 1, out);
  multiply(alpha, acrossY.transposed(), view(ends_[element.number][Axis::Y]->rows), 1, out);
}

}  // namespace Stroma::detail
