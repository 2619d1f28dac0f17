#include "Stroma_Problem.hpp"

namespace Stroma {

ExactSolution::ExactSolution(const Formula& formula) : u(formula) {
  const Formula dx = formula.derivative(Axis::X);
  const Formula dy = formula.derivative(Axis::Y);
  ux = dx;
  uy = dy;
  uxx = dx.derivative(Axis::X);
  uxy = dx.derivative(Axis::Y);
  uyy = dy.derivative(Axis::Y);
}

}  // namespace Stroma
