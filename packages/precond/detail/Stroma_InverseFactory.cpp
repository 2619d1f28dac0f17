#include "detail/Stroma_InverseFactory.hpp"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Ifpack2.hpp"

namespace Stroma::detail {
namespace {

class Identity : public Inverse {
 public:
  explicit Identity(std::size_t size) : size_(size) {}

  void apply(const double* r, double* z) const override {
    if (z != r) std::copy_n(r, size_, z);
  }

 private:
  std::size_t size_;
};

}  // namespace

Names inverseNames() {
  return {"Automatic",
          "Element",
          "Element Exact",
          "Two-Level",
          "Tensor",
          "Published",
          "Published Unweighted",
          "None",
          "Direct",
          "Skeleton",
          "Cluster"};
}

void requireFit(InverseType type, bool isClassicProduct) {
  if (type != InverseType::Tensor || isClassicProduct) return;
  throw InputError("Solver/Preconditioner",
                   "Tensor needs the product mesh of a rectangle, and the equation -eps^2 "
                   "Laplace(u) + a u = f with no periodic side. Use Automatic or Skeleton.");
}

void InverseOptions::setType(const std::string& parameter, const std::string& name) {
  const std::string prefix = "Ifpack2 ";
  if (boost::istarts_with(name, prefix)) {
    ifpack2Type = chooseIfpack2Type(parameter, boost::trim_copy(name.substr(prefix.size())));
    type = InverseType::Ifpack2;
    return;
  }
  Names names = inverseNames();
  names.emplace_back("Ifpack2 TYPE");
  type = static_cast<InverseType>(chooseName(parameter, name, names));
}

void InverseOptions::resolve(const Form& form) {
  requireFit(type, suitsTensor(form.coefficients(0), form.layout().mesh()));
  if (form.fields() > 1 &&
      (type == InverseType::Published || type == InverseType::PublishedUnweighted))
    throw InputError("Solver/Preconditioner",
                     "the paper's preconditioners are for one field. Use Automatic or Skeleton.");
  if (type == InverseType::Automatic) type = quickestInverse(form);
}

std::string InverseOptions::name() const {
  return type == InverseType::Ifpack2 ? "Ifpack2 " + ifpack2Type
                                      : inverseNames()[static_cast<int>(type)];
}

std::unique_ptr<Inverse> makeInverse(const Form& form, const InverseOptions& options) {
  switch (options.type) {
    case InverseType::ElementExact:
      return makeExactElementInverse(form);
    case InverseType::TwoLevel:
      return makeTwoLevelInverse(form);
    case InverseType::Tensor:
      return makeTensorInverse(form);
    case InverseType::Published:
      return makePublishedInverse(form, std::pow(form.coefficients(0).epsilon, 2));
    case InverseType::PublishedUnweighted:
      return makePublishedInverse(form, 1);
    case InverseType::None:
      return std::make_unique<Identity>(form.size());
    case InverseType::Direct:
      // The paper's weights leave an element's block too ill-conditioned to eliminate by itself.
      if (form.functional() == Functional::Published) return makeDirectInverse(form, form.layout());
      [[fallthrough]];
    case InverseType::Skeleton:
      return makeSkeletonInverse(form);
    case InverseType::Cluster:
      return makeClusterInverse(form);
    case InverseType::Ifpack2:
      return makeIfpack2Inverse(form, options);
    default:
      return makeElementInverse(form);
  }
}

}  // namespace Stroma::detail
