#include "detail/product/Stroma_LineTransform.hpp"

#include <algorithm>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/product/Stroma_Dense.hpp"

namespace Stroma::detail {

LineTransform::LineTransform(const Layout& layout, Axis axis, const LineSpectrum& spectrum,
                             int root, bool isMirrored)
    : layout_(layout), axis_(axis), line_(layout.comm()) {
  const Comm& comm = layout.comm();
  const std::optional<Index>& place = layout.grid().place();
  if (comm->getSize() > 1) {
    const int idle = layout.grid().ranksAlong(other(axis));
    line_ = comm->split(place ? (*place)[other(axis)] : idle, comm->getRank());
  }

  const auto size = modesOf(layout.mesh()[axis]);
  for (int position = 0; position < layout.grid().ranksAlong(axis); ++position) {
    const Span span = layout.grid().span(axis, position);
    Matrix columns(size, span.modes);
    Matrix rows(size, span.modes);
    Row roots(span.modes);
    if (comm->getRank() == root) {
      columns = spectrum.vectors.middleCols(span.firstMode, span.modes);
      rows = spectrum.vectors.middleRows(span.firstMode, span.modes).transpose();
      roots = spectrum.roots.segment(span.firstMode, span.modes);
    }
    broadcast(comm, root, columns.data(), columns.size());
    broadcast(comm, root, rows.data(), rows.size());
    broadcast(comm, root, roots.data(), roots.size());
    if (place && (*place)[axis] == position) {
      columns_.swap(columns);
      rows_.swap(rows);
      roots_.swap(roots);
    } else {
      const std::size_t visiting =
          static_cast<std::size_t>(span.modes) * layout.grid().span(other(axis)).modes;
      visitor_.resize(std::max(visitor_.size(), visiting));
    }
  }
  if (!isMirrored || !place || layout.grid().ranksAlong(axis) > 1) return;
  mirror_.emplace(layout.mesh()[axis]);
  mirror_->fold(Axis::X, Matrix(columns_), columns_);
  rows_ = columns_.transpose();
}

void LineTransform::analyse(Matrix& block, Matrix& result) const {
  if (!mirror_) return contract(columns_, block, result);
  mirror_->fold(axis_, block, folded_);
  contractHalves(columns_, folded_, result);
}

void LineTransform::synthesise(Matrix& block, Matrix& result) const {
  if (!mirror_) return contract(rows_, block, result);
  folded_.resize(block.rows(), block.cols());
  contractHalves(rows_, block, folded_);
  mirror_->unfold(axis_, folded_, result);
}

void LineTransform::contractHalves(const Matrix& slab, const Matrix& block, Matrix& result) const {
  const auto across = static_cast<int>(axis_ == Axis::X ? block.cols() : block.rows());
  for (const auto& [first, count] :
       {std::pair(0, mirror_->evens()), {mirror_->evens(), mirror_->size() - mirror_->evens()}}) {
    const ConstView part(&slab(first, first), count, count, slab.cols());
    if (axis_ == Axis::X) {
      multiplyLarge(part.transposed(), {&block(first, 0), count, across}, 0,
                    {&result(first, 0), count, across});
    } else {
      multiplyLarge({&block(0, first), across, count, block.cols()}, part, 0,
                    {&result(0, first), across, count, result.cols()});
    }
  }
}

void LineTransform::contract(const Matrix& slab, Matrix& block, Matrix& result) const {
  if (!layout_.grid().place()) return;
  const int across = layout_.grid().span(other(axis_)).modes;
  for (int position = 0; position < layout_.grid().ranksAlong(axis_); ++position) {
    const Span span = layout_.grid().span(axis_, position);
    double* const values =
        position == (*layout_.grid().place())[axis_] ? block.data() : visitor_.data();
    broadcast(line_, position, values, static_cast<std::size_t>(span.modes) * across);

    const ConstView part(&slab(span.firstMode, 0), span.modes, static_cast<int>(slab.cols()));
    const double beta = position == 0 ? 0 : 1;
    if (axis_ == Axis::X) {
      multiplyLarge(part.transposed(), {values, span.modes, across}, beta, writable(result));
    } else {
      multiplyLarge({values, across, span.modes}, part, beta, writable(result));
    }
  }
}

}  // namespace Stroma::detail
