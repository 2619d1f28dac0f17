#include "detail/Stroma_Preview.hpp"

#include <algorithm>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Comparison.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma::detail {
namespace {

/// The usual difference from the richer solution, over its largest tail.
constexpr double differenceOverTail = 1.5;
/// A defect of so many tails is that of a layer that is missed. A smaller one goes with the tail.
constexpr double lastingDefect = 5;
/// The usual Estimate::remainder.
constexpr double usualRemainder = 0.3;

}  // namespace

// The result stands in for the richer solution, beside itself without its upper modes.
Estimate previewOf(const MeshSolver& solver, const Result& result,
                   std::shared_ptr<const Irregularities> irregularities) {
  const Form& form = *solver.form();
  const Layout& layout = form.layout();
  const std::vector<Loads> loads = form.equations().loads();
  const std::vector<Field> fields = fieldsOf(result);
  const auto lower = std::make_shared<const Layout>(layout, poorerOnLocal);
  const Richer own{joined(fields, layout, changeDegrees), form.project(loads)};
  Estimate estimate =
      merged(Comparison(form, solver.krylov(), loads, own, std::move(irregularities))
                 .with(split(lower, form.fields(), joined(fields, *lower, changeDegrees)), true,
                       leastScalesOf(form, own.x)));

  std::vector<double> largest(3);  // the tail, the defect, the error at a tip
  for (const Element& element : layout.elements()) {
    Indicator& indicator = estimate.indicators[element.number];
    const double before = indicator.tail();
    for (const Axis axis : allAxes) {
      const int degree = element.modes(axis) - 1;
      indicator.along[axis] = indicator.along[axis].extrapolated(poorerOnLocal(degree), degree);
    }
    for (double& defect : indicator.defects.values)
      defect *= defect > lastingDefect * before ? 1 : 0;
    if (before > 0) indicator.tipError *= indicator.tail() / before;
    entries(largest) = entries(largest).max(
        Eigen::Array3d(indicator.tail(), indicator.defect(), indicator.tipError));
  }
  maxOverRanks(layout.comm(), largest);
  if (estimate.difference > 0) estimate.imbalance *= largest[0] / estimate.difference;
  estimate.difference = differenceOverTail * largest[0];
  estimate.defect = largest[1];
  estimate.tipError = largest[2];
  estimate.remainder = usualRemainder;
  estimate.isPreview = true;
  return estimate;
}

}  // namespace Stroma::detail
