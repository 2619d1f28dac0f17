#include "detail/Stroma_Conforming.hpp"

#include <cmath>

#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Legendre.hpp"

namespace Stroma::detail {

// One axis after the other: the first sweep leaves the traces of the second continuous along their
// edges, so the vertices need no step of their own.
void makeConforming(const Form& form, std::vector<double>& x) {
  for (const Axis axis : allAxes) {
    const Traces& traces = form.tracesOf(x.data());
    for (const Element& element : form.layout().elements()) {
      for (const Side side : sidesAcross(axis)) {
        if (!form.layout().neighbour(element, side)) continue;
        const int modes = element.modes(tangentOf(side));
        const Row halfJump =
            (entries(traces.across(element, side), modes) -
             entries(traces.own(element) + Traces::offsetOf(element, side), modes)) /
            2;
        // The coefficients of (1 ± t) / 2.
        const Eigen::Vector2d blend(constantMode, outwardSign(side) / std::sqrt(6.0));
        auto u = matrixAt(element.in(x.data()));
        if (axis == Axis::X) {
          u.topRows(2) += blend * halfJump;
        } else {
          u.leftCols(2) += (blend * halfJump).transpose();
        }
      }
    }
  }
}

}  // namespace Stroma::detail
