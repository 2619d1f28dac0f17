// −ε²Δu + u = 1 + xy on the unit square, with u = 0 on its boundary and ε = 1e-8.
// In the middle of the left side, u rises to 1 as 1 − exp(−x/ε), so ε·∂u/∂x is 1 there.
//
//   ./simplest
//   mpirun -n 4 ./simplest

#include <Stroma.hpp>
#include <Tpetra_Core.hpp>
#include <cmath>
#include <iostream>

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard guard(&argc, &argv);
  const auto comm = Tpetra::getDefaultComm();

  Stroma::Problem problem{1e-8};
  problem.source = [](double x, double y) { return 1 + x * y; };
  const auto result = Stroma::solve(problem, comm);  // the mesh is chosen for six digits
  const double slope = problem.epsilon * result.field.gradient(0.0, 0.5).x;

  if (comm->getRank() == 0) std::cout << "eps du/dx at the wall: " << slope << '\n';
  return result.converged && std::abs(slope - 1) < 1e-5 ? 0 : 1;
}
