#include "detail/Stroma_InverseFactory.hpp"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <cmath>

#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Ifpack2.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

class Identity : public Inverse {
 public:
  explicit Identity(const Layout& layout) : size_(layout.localSize()) {}

  void apply(const double* r, double* z) const override {
    if (z != r) std::copy_n(r, size_, z);
  }

 private:
  std::size_t size_;
};

}  // namespace

Names inverseNames() {
  return {"Automatic", "Element",   "Element Exact",        "Two-Level",
          "Tensor",    "Published", "Published Unweighted", "None",
          "Direct"};
}

InverseType quickestInverse(const Mesh& mesh, double layerWidth, Functional functional) {
  // The others are modelled on the Scaled functional.
  if (functional == Functional::Published) return InverseType::ElementExact;

  // Fitted to timings. Element's steps grow with the square of the number of elements within the
  // distance over which the equation couples; one thin element between wide ones does no harm.
  // Tensor takes about 50, each dearer by the modes along the axes. Two-Level takes the fewest, but
  // its factorisation has never been repaid.
  double crowding = 0;
  double lineModes = 0;
  for (const Axis axis : allAxes) {
    const Partition& partition = mesh[axis];
    const double reach = 1 / std::hypot(1 / layerWidth, 7.8 / lengthOf(axis, mesh.domain()));
    for (std::size_t i = 1; i < partition.size(); ++i) {
      crowding = std::max(crowding, reach / std::sqrt(partition[i - 1].width * partition[i].width));
    }
    lineModes += static_cast<double>(modesOf(partition));
  }
  const double elementSteps = 40 + 75 * crowding * crowding;
  const double tensorCost = 50 * (1 + lineModes / 150);
  // The fit is rough, so many steps are risked only for a large gain.
  const bool elementWins =
      elementSteps <= 80 || (elementSteps <= 1000 && 3 * elementSteps < tensorCost);
  return elementWins ? InverseType::Element : InverseType::Tensor;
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
  if (type != InverseType::Automatic) return;
  const double layerWidth = form.coefficients().epsilon / std::sqrt(form.terms().leastReaction());
  type = quickestInverse(form.layout().mesh(), layerWidth, form.functional());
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
      return makePublishedInverse(form, std::pow(form.coefficients().epsilon, 2));
    case InverseType::PublishedUnweighted:
      return makePublishedInverse(form, 1);
    case InverseType::None:
      return std::make_unique<Identity>(form.layout());
    case InverseType::Direct:
      return makeDirectInverse(form, form.layout());
    case InverseType::Ifpack2:
      return makeIfpack2Inverse(form, options);
    default:
      return makeElementInverse(form);
  }
}

}  // namespace Stroma::detail
