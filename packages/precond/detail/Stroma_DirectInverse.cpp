#include <algorithm>
#include <map>

#include "detail/Stroma_Assembly.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/Stroma_SparseSolver.hpp"

namespace Stroma::detail {
namespace {

/// The blocks are the fields on this rank's elements, then their neighbours on other ranks. A piece
/// is the block of an element, or the coupling of two.
class DirectInverse : public Inverse {
 public:
  DirectInverse(const Form& form, const Layout& space) : size_(form.fields() * space.localSize()) {
    const std::vector<BlockRow> rows = blockRowsOf(form, space);
    BlockMatrix matrix;
    std::map<long long, int> blocks;  // by their global offsets
    const std::size_t count = space.elements().size();
    const auto offsetOf = [&](int row) {
      return space.globalOffset(space.elements()[row % count].cell, static_cast<int>(row / count),
                                form.fields());
    };
    for (int row = 0; row < static_cast<int>(rows.size()); ++row) {
      const Element& element = space.elements()[row % count];
      const auto links = space.linksOf(element);
      const bool isShared = std::any_of(links.begin(), links.end(), [](const Link& link) {
        return !link.isWall() && link.partner == none;
      });
      const long long offset = offsetOf(row);
      blocks[offset] = matrix.addBlock(element.size(), isShared ? offset : BlockMatrix::unshared);
    }
    std::vector<const Matrix*> sources;
    for (int row = 0; row < static_cast<int>(rows.size()); ++row) {
      const long long own = offsetOf(row);
      for (const auto& [offset, block] : rows[row]) {
        if (offset < own) continue;
        if (blocks.count(offset) == 0)
          blocks[offset] = matrix.addBlock(static_cast<int>(block.rows()), offset);
        matrix.pieces.push_back(offset == own ? std::vector{row}
                                              : std::vector{blocks[offset], row});
        sources.push_back(&block);
      }
    }
    work_.resize(matrix.starts.back());
    solver_ = withHeavierDiagonals([&](double boost) {
      const PerThread<Matrix> room;
      matrix.matrixOf = [&](int piece) {
        Matrix& dense = room.own();
        const int size = matrix.sizeOf(matrix.pieces[piece]);
        dense = Matrix(Matrix::Zero(size, size));
        dense.topRightCorner(sources[piece]->rows(), sources[piece]->cols()) = *sources[piece];
        dense.diagonal() *= 1 + boost;
        return view(dense);
      };
      return std::make_unique<SparseSolver>(space.comm(), matrix);
    });
  }

  void apply(const double* r, double* z) const override {
    std::fill(std::copy_n(r, size_, work_.begin()), work_.end(), 0.0);
    solver_->solve(work_.data());
    std::copy_n(work_.begin(), size_, z);
  }

 private:
  std::size_t size_;
  std::unique_ptr<SparseSolver> solver_;
  mutable std::vector<double> work_;
};

}  // namespace

std::unique_ptr<Inverse> makeDirectInverse(const Form& form, const Layout& space) {
  return std::make_unique<DirectInverse>(form, space);
}

}  // namespace Stroma::detail
