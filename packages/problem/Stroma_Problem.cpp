#include "Stroma_Problem.hpp"
#include "detail/Stroma_Expression.hpp"

namespace Stroma {

ExactSolution::ExactSolution(const Formula& formula) : u(formula) {
  const Formula dx = formula.derivative(Axis::X);
  const Formula dy = formula.derivative(Axis::Y);
  ux = dx;
  uy = dy;
  uxx = dx.derivative(Axis::X);
  uxy = dx.derivative(Axis::Y);
  uyy = dy.derivative(Axis::Y);
  ut = Formula(detail::differentiate(formula.expression(), {"", detail::Variable::Kind::Time}));
}

}  // namespace Stroma
