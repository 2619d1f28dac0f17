#include "Stroma_Problem.hpp"

#include "detail/Stroma_Expression.hpp"

namespace Stroma {

ExactSolution::ExactSolution(const Formula& formula) : u(formula) {
  using detail::differentiate;
  const detail::Expression alongX = differentiate(formula.expression(), Axis::X);
  const detail::Expression alongY = differentiate(formula.expression(), Axis::Y);
  ux = Formula(alongX);
  uy = Formula(alongY);
  uxx = Formula(differentiate(alongX, Axis::X));
  uxy = Formula(differentiate(alongX, Axis::Y));
  uyy = Formula(differentiate(alongY, Axis::Y));
  ut = Formula(
      differentiate(formula.expression(), detail::Variable{"", detail::Variable::Kind::Time}));
}

}  // namespace Stroma
