#include "detail/product/Stroma_ProductTransform.hpp"

namespace Stroma::detail {

ProductTransform::ProductTransform(const Layout& layout,
                                   const PerAxis<const LineSpectrum*>& spectra,
                                   const PerAxis<int>& roots, const PerAxis<bool>& isMirrored)
    : layout_(layout),
      block_(layout.grid().span(Axis::X).modes, layout.grid().span(Axis::Y).modes),
      half_(block_.rows(), block_.cols()) {
  for (const Axis axis : allAxes)
    lines_[axis] = std::make_unique<LineTransform>(layout, axis, *spectra[axis], roots[axis],
                                                   isMirrored[axis]);
}

Matrix& ProductTransform::analyse(const double* r) const {
  for (const Element& element : layout_.elements())
    matrixAt(partOf(element)) = matrixAt(element.in(r));
  lines_[Axis::X]->analyse(block_, half_);
  lines_[Axis::Y]->analyse(half_, block_);
  return block_;
}

void ProductTransform::synthesise(double* z, bool adds) const {
  lines_[Axis::X]->synthesise(block_, half_);
  lines_[Axis::Y]->synthesise(half_, block_);
  for (const Element& element : layout_.elements()) {
    if (adds) matrixAt(partOf(element)) += matrixAt(element.in(z));
    matrixAt(element.in(z)) = matrixAt(partOf(element));
  }
}

View ProductTransform::partOf(const Element& element) const {
  const Index index = layout_.cells().indexOf(element.cell);
  const auto first = [&](Axis axis) {
    return layout_.grid().firstMode(axis, index[axis]) - layout_.grid().span(axis).firstMode;
  };
  return {&block_(first(Axis::X), first(Axis::Y)), element.rows, element.cols, block_.cols()};
}

}  // namespace Stroma::detail
