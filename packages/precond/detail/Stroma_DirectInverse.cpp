#include <algorithm>
#include <map>

#include "detail/Stroma_Assembly.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/sparse/Stroma_SparseSolver.hpp"

namespace Stroma::detail {
namespace {

/// The blocks are this rank's elements, then their neighbours on other ranks. A piece is the block
/// of an element, or the coupling of two.
class DirectInverse : public Inverse {
 public:
  DirectInverse(const Form& form, const Layout& space) : size_(space.localSize()) {
    const std::vector<BlockRow> rows = blockRowsOf(form, space);
    BlockMatrix matrix;
    std::map<long long, int> blocks;  // by their global offsets
    for (const Element& element : space.elements()) {
      const auto links = space.linksOf(element);
      const bool isShared = std::any_of(links.begin(), links.end(), [](const Link& link) {
        return !link.isWall() && link.partner == none;
      });
      const long long offset = space.globalOffset(element.cell);
      blocks[offset] = matrix.addBlock(element.size(), isShared ? offset : BlockMatrix::unshared);
    }
    std::vector<const Matrix*> sources;
    for (const Element& element : space.elements()) {
      const long long own = space.globalOffset(element.cell);
      for (const auto& [offset, block] : rows[element.number]) {
        if (offset < own) continue;
        if (blocks.count(offset) == 0)
          blocks[offset] = matrix.addBlock(static_cast<int>(block.rows()), offset);
        matrix.pieces.push_back(offset == own ? std::vector{element.number}
                                              : std::vector{blocks[offset], element.number});
        sources.push_back(&block);
      }
    }
    work_.resize(matrix.starts.back());
    solver_ = withHeavierDiagonals([&](double boost) {
      Matrix dense;
      matrix.matrixOf = [&](int piece) {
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
