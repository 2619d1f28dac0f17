#include <algorithm>
#include <vector>

#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Inverse.hpp"

namespace Stroma::detail {
namespace {

constexpr int coarseDegree = 3;  // the lowest that holds a smooth C¹ function

/// Q + (I − QA) E (I − AQ), where Q solves on the coarse space and E on each element.
class TwoLevelInverse : public Inverse {
 public:
  explicit TwoLevelInverse(const Form& form)
      : form_(form),
        space_(form.layout(), [](int w) { return std::min(w, coarseDegree); }),
        coarse_(makeDirectInverse(form, space_)),
        elements_(makeElementInverse(form)),
        restricted_(form.fields() * space_.localSize()),
        sum_(form.size()),
        remainder_(sum_.size()) {}

  void apply(const double* r, double* z) const override {
    entries(sum_).setZero();
    addCoarseSolution(r);
    elements_->apply(remainderOf(r), remainder_.data());
    entries(sum_) += entries(remainder_);
    addCoarseSolution(remainderOf(r));
    std::copy(sum_.begin(), sum_.end(), z);
  }

 private:
  /// r − A·sum
  const double* remainderOf(const double* r) const {
    std::copy_n(r, remainder_.size(), remainder_.begin());
    form_.apply(sum_.data(), remainder_.data(), -1, 1);
    return remainder_.data();
  }

  /// sum += Qr. The basis is hierarchical, so restricting is dropping modes.
  void addCoarseSolution(const double* r) const {
    const auto forEachBlock = [&](const auto& use) {
      for (int field = 0; field < form_.fields(); ++field) {
        for (const Element& element : form_.layout().elements())
          use(element, form_.offsetOf(field),
              space_.elements()[element.number].in(restricted_.data() +
                                                   field * space_.localSize()));
      }
    };
    forEachBlock([&](const Element& element, std::size_t offset, const View& coarse) {
      matrixAt(coarse) = matrixAt(element.in(r + offset)).topLeftCorner(coarse.rows, coarse.cols);
    });
    coarse_->apply(restricted_.data(), restricted_.data());
    forEachBlock([&](const Element& element, std::size_t offset, const View& coarse) {
      matrixAt(element.in(sum_.data() + offset)).topLeftCorner(coarse.rows, coarse.cols) +=
          matrixAt(coarse);
    });
  }

  const Form& form_;
  Layout space_;
  std::unique_ptr<Inverse> coarse_;
  std::unique_ptr<Inverse> elements_;
  mutable std::vector<double> restricted_;
  mutable std::vector<double> sum_;
  mutable std::vector<double> remainder_;
};

}  // namespace

std::unique_ptr<Inverse> makeTwoLevelInverse(const Form& form) {
  return std::make_unique<TwoLevelInverse>(form);
}

}  // namespace Stroma::detail
