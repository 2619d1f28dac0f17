// The heat equation u_t = Δu by the second-order backward difference formula. Each step solves
//
//   −(2Δt/3)·Δu + u = (4uₙ − uₙ₋₁)/3,
//
// so ε = √(2Δt/3): a tiny step makes a boundary layer. The exact solution is the wave that a wall
// of temperature cos(ωt) sends inwards, u = exp(−kx)·cos(ωt − kx) with k = √(ω/2). It is 1e-5 deep.
// The program halves Δt three times and checks that the error falls at order 2.
//
//   ./heat
//   mpirun -n 2 ./heat

#include <Stroma.hpp>
#include <Tpetra_Core.hpp>
#include <cmath>
#include <iostream>

namespace {

constexpr double omega = 2e10;
constexpr double endTime = 1 / omega;

Stroma::Formula exactAt(double t) {
  return Stroma::Formula("exp(-k*x) * cos(phase - k*x)",
                         {{"k", std::sqrt(omega / 2)}, {"phase", omega * t}});
}

double errorAfter(int steps, const Stroma::Comm& comm) {
  const double dt = endTime / steps;
  Stroma::Problem problem{std::sqrt(2 * dt / 3)};
  problem.boundary[Stroma::Side::Bottom] = problem.boundary[Stroma::Side::Top] =
      Stroma::BoundaryCondition::neumann(0.0);

  // Graded from the step's layer out to where the wave has died.
  Stroma::MeshOptions mesh;
  mesh.type = Stroma::MeshType::P;
  mesh.breakpoints[Stroma::Axis::X] = {0, 5e-6, 2e-5, 8e-5, 3e-4, 1};
  mesh.degrees[Stroma::Axis::Y] = {2};
  Stroma::SolverOptions options;
  options.estimateError = false;
  Stroma::Solver solver(problem, Stroma::makeMesh(problem, mesh), comm, options);  // set up once

  Stroma::Function older = exactAt(-dt);
  Stroma::Function old = exactAt(0);
  std::optional<Stroma::Field> field;
  for (int n = 1; n <= steps; ++n) {
    Stroma::Data data;
    data.source = (4.0 / 3) * old - (1.0 / 3) * older;
    data.boundary[Stroma::Side::Left] = std::cos(omega * n * dt);
    const Stroma::Result result = field ? solver.solve(data, *field) : solver.solve(data);
    if (!result.converged) return NAN;
    field = result.field;
    older = old;
    old = field->asFunction();
  }
  problem.exact = exactAt(endTime);
  return Stroma::errorNorms(*field, problem).max;
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard guard(&argc, &argv);
  const auto comm = Tpetra::getDefaultComm();
  bool isSecondOrder = true;
  double previous = errorAfter(16, comm);
  for (const int steps : {32, 64, 128}) {
    const double error = errorAfter(steps, comm);
    const double order = std::log2(previous / error);
    if (comm->getRank() == 0)
      std::cout << steps << " steps: error " << error << ", order " << order << '\n';
    isSecondOrder = isSecondOrder && std::abs(order - 2) < 0.1;
    previous = error;
  }
  return isSecondOrder ? 0 : 1;
}
