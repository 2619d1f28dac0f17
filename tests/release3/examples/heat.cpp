// A thermostat, as a code that is coupled to Stroma would run one.
//
// A round bar, ∂u/∂t = Δu, starts at 0. After each interval the application reads the temperature
// on its axis, and switches the wall to 1 or to 0. Every switch starts a layer of no width.
//
//     mpiexec -n 2 heat

#include <Stroma.hpp>
#include <Tpetra_Core.hpp>
#include <iostream>

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard guard(&argc, &argv);
  const auto comm = Tpetra::getDefaultComm();

  Stroma::Problem problem;
  problem.shape = Stroma::Shape({Stroma::Curve::circle("wall", 0, 0, 1)});
  problem.diffusion = 1.0;
  problem.reaction = 0.0;
  problem.walls["wall"] = Stroma::BoundaryCondition::dirichlet(1.0);
  Stroma::Options options;
  options.mesh.tolerance = 1e-4;
  Stroma::Stepper stepper(problem, comm, options);

  constexpr double interval = 0.1;
  constexpr double wanted = 0.4;
  bool isHeating = true;
  for (int n = 1; n <= 6; ++n) {
    const Stroma::Result result = stepper.advance(n * interval);
    if (!result.converged) return 1;
    const double core = result.field.value(0, 0);
    if (comm->getRank() == 0)
      std::cout << "t = " << stepper.time() << ": the core is at " << core
                << ", and the bar takes in " << result.influxes.at("wall") << '\n';
    if (isHeating == (core < wanted)) continue;
    isHeating = !isHeating;
    Stroma::Data data;
    data.walls["wall"] = isHeating ? 1.0 : 0.0;
    stepper.setData(data);
  }
}
