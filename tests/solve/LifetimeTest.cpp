// What holds factors may end on each rank at its own time.

#include <Teuchos_DefaultMpiComm.hpp>
#include <optional>

#include "Domains.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

Solver skeletonOn(const Comm& comm) {
  SolverOptions options;
  options.preconditioner = "Skeleton";
  return {disk(1), makeMesh(disk(1), onMesh(MeshType::P, 8, 2).mesh), comm, options};
}

TEST(Lifetime, ASolverEndsOnOneRankWhileTheOthersWait) {
  std::optional<Solver> solver = skeletonOn(world());
  EXPECT_NEAR(solver->solve().field.value(0, 0), diskValue(1, 1), 1e-6);
  if (world()->getRank() == 0) solver.reset();
  world()->barrier();
}

TEST(Lifetime, ASolverOutlivesItsCommunicator) {
  MPI_Comm raw = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &raw);
  Solver solver = skeletonOn(Teuchos::rcp(new Teuchos::MpiComm<int>(raw)));
  EXPECT_NEAR(solver.solve().field.value(0, 0), diskValue(1, 1), 1e-6);
  MPI_Comm_free(&raw);
}

}  // namespace
}  // namespace Stroma::test
