#include <Teuchos_LAPACK.hpp>
#include <algorithm>
#include <deque>
#include <map>
#include <tuple>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Inverse.hpp"

namespace Stroma::detail {
namespace {

Matrix choleskyOfBlock(const Form& form, const Element& element) {
  const int n = element.size();
  // At high degrees round-off can make a block indefinite; a slightly heavier diagonal mends that.
  for (const double boost : {0.0, 1e-14, 1e-12, 1e-10, 1e-8}) {
    Matrix block(n, n);
    for (int mode = 0; mode < n; ++mode) {
      form.blockColumn(element, std::nullopt, {{mode / element.cols, mode % element.cols}},
                       &block(mode, 0));
    }
    block.diagonal() *= 1 + boost;
    int info = 0;
    Teuchos::LAPACK<int, double>().POTRF('L', n, block.data(), n, &info);
    if (info == 0) return block;
  }
  throw std::runtime_error("Element Exact: an element block is singular in double precision.");
}

/// Equal for two elements whose blocks are equal.
auto shapeKey(const ElementTerms& terms) {
  const auto edgeKey = [&](Side side) {
    const EdgeTerm& edge = terms.edges[side];
    return std::tuple(edge.valueGram, edge.fluxGram, edge.robinProduct);
  };
  return std::tuple(terms.interior.lines.values, terms.interior.reaction.data(), terms.interior.pin,
                    edgeKey(Side::Left), edgeKey(Side::Right), edgeKey(Side::Bottom),
                    edgeKey(Side::Top));
}

class ExactElementInverse : public Inverse {
 public:
  explicit ExactElementInverse(const Form& form) : layout_(form.layout()) {
    std::map<decltype(shapeKey({})), const Matrix*> known;
    collectively(layout_.comm(), [&] {
      for (const Element& element : layout_.elements()) {
        const Matrix*& factor = known[shapeKey(form.terms()[element])];
        if (factor == nullptr) factor = &factors_.emplace_back(choleskyOfBlock(form, element));
        factorOf_.push_back(factor);
      }
    });
  }

  void apply(const double* r, double* z) const override {
    if (z != r) std::copy_n(r, layout_.localSize(), z);
    for (const Element& element : layout_.elements()) {
      // LAPACK's lower triangle is the upper one of a matrix stored by rows.
      const auto upper = factorOf_[element.number]->triangularView<Eigen::Upper>();
      Eigen::Map<Eigen::VectorXd> part(z + element.offset, element.size());
      upper.transpose().solveInPlace(part);
      upper.solveInPlace(part);
    }
  }

 private:
  const Layout& layout_;
  std::deque<Matrix> factors_;
  std::vector<const Matrix*> factorOf_;
};

}  // namespace

std::unique_ptr<Inverse> makeExactElementInverse(const Form& form) {
  return std::make_unique<ExactElementInverse>(form);
}

}  // namespace Stroma::detail
