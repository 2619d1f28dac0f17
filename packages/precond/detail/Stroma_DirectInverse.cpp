#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Assembly.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/Stroma_SparseSolver.hpp"

namespace Stroma::detail {
namespace {

class DirectInverse : public Inverse {
 public:
  DirectInverse(const Form& form, const Layout& space) : size_(space.localSize()) {
    if (space.mesh().unknowns() > std::numeric_limits<int>::max())
      throw InputError("Mesh", "it has too many unknowns for a direct solver.");
    std::vector<BlockRow> rows = blockRowsOf(form, space);
    std::vector<int> unknowns(size_);
    std::vector<int> starts;
    for (const Element& element : space.elements())
      starts.push_back(static_cast<int>(space.globalOffset(element.cell)));
    if (size_ > 0) std::iota(unknowns.begin(), unknowns.end(), starts[0]);
    starts = gatherOnRoot(space.comm(), starts);
    solver_ = withHeavierDiagonals([&](double boost) {
      SparseEntries entries;
      collectively(space.comm(), [&] {
        for (const Element& element : space.elements())
          addUpperPart(rows[element.number], unknowns[element.offset], boost, entries);
      });
      return std::make_unique<SparseSolver>(space.comm(), std::move(entries), unknowns, starts);
    });
  }

  void apply(const double* r, double* z) const override {
    if (z != r) std::copy_n(r, size_, z);
    solver_->solve(z);
  }

 private:
  static void addUpperPart(const BlockRow& blocks, int first, double boost,
                           SparseEntries& entries) {
    for (const auto& [offset, block] : blocks) {
      for (int j = 0; j < block.rows(); ++j) {
        const auto column = static_cast<int>(offset + j);
        for (int i = 0; i < block.cols() && first + i <= column; ++i) {
          if (block(j, i) != 0)
            entries.add(first + i, column, (first + i == column ? 1 + boost : 1) * block(j, i));
        }
      }
    }
  }

  std::size_t size_;
  std::unique_ptr<SparseSolver> solver_;
};

}  // namespace

std::unique_ptr<Inverse> makeDirectInverse(const Form& form, const Layout& space) {
  return std::make_unique<DirectInverse>(form, space);
}

}  // namespace Stroma::detail
