#include "detail/Stroma_AssembledInverse.hpp"

#include <vector>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_CrsAssembly.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Matrix.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

struct AssembledInverse : Inverse {
  void apply(const double* r, double* z) const override {
    if (scale.empty()) return;
    const auto d = entries(scale);
    withValues(*right, [&](double* b) { entries(b, d.size()) = d * entries(r, d.size()); });
    solver.solve(*right, *solution);
    withValues(*solution,
               [&](const double* x) { entries(z, d.size()) = d * entries(x, d.size()); });
  }

  bool isSymmetric() const override { return solver.isSymmetric; }

  std::vector<double> scale;
  MatrixSolver solver;
  Teuchos::RCP<Vector> right;
  Teuchos::RCP<Vector> solution;
};

std::vector<double> scaleToUnitDiagonal(CrsMatrix& matrix) {
  Vector scale(matrix.getRowMap());
  matrix.getLocalDiagCopy(scale);
  std::vector<double> values = valuesOf(scale);
  entries(values) = entries(values).rsqrt();
  scale.assign(*vectorOf(scale.getMap(), values));
  matrix.leftScale(scale);
  matrix.rightScale(scale);
  return values;
}

}  // namespace

std::unique_ptr<Inverse> makeAssembledInverse(
    const Form& form, bool isScaled,
    const std::function<MatrixSolver(const Teuchos::RCP<const CrsMatrix>&)>& makeSolver) {
  auto inverse = std::make_unique<AssembledInverse>();
  const Layout& space = form.layout();
  const Teuchos::RCP<CrsMatrix> matrix = assemble(form);
  inverse->scale = isScaled ? scaleToUnitDiagonal(*matrix) : std::vector(space.localSize(), 1.0);
  if (space.hasIdleRanks()) {
    matrix->removeEmptyProcessesInPlace(matrix->getRowMap()->removeEmptyProcesses());
  }
  collectively(space.comm(), [&] {
    if (space.elements().empty()) return;
    inverse->right = Teuchos::rcp(new Vector(matrix->getRowMap()));
    inverse->solution = Teuchos::rcp(new Vector(matrix->getRowMap()));
    inverse->solver = makeSolver(matrix);
  });
  inverse->solver.isSymmetric =
      maxOverRanks(space.comm(), inverse->solver.isSymmetric ? 0 : 1) == 0;
  return inverse;
}

}  // namespace Stroma::detail
