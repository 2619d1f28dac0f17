#include "detail/Stroma_AssembledInverse.hpp"

#include <array>
#include <cmath>
#include <random>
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
    solver(*right, *solution);
    withValues(*solution,
               [&](const double* x) { entries(z, d.size()) = d * entries(x, d.size()); });
  }

  bool isSymmetric() const override { return symmetric; }

  std::vector<double> scale;
  MatrixSolver solver;
  bool symmetric = true;
  Teuchos::RCP<Vector> right;
  Teuchos::RCP<Vector> solution;
};

/// Compares uᵀM⁻¹v with vᵀM⁻¹u. Symmetry depends on the parameters, the matrix and the ranks, so no
/// table of types could tell.
bool looksSymmetricPositive(const MatrixSolver& solver, const Teuchos::RCP<const Map>& map) {
  std::mt19937 generator(map->getComm()->getRank());
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::array<Vector, 2> probes{Vector(map), Vector(map)};
  std::array<Vector, 2> images{Vector(map), Vector(map)};
  for (const int i : {0, 1}) {
    withValues(probes[i], [&](double* values) {
      std::generate_n(values, probes[i].getLocalLength(), [&] { return uniform(generator); });
    });
    solver(probes[i], images[i]);
  }
  const double first = probes[0].dot(images[0]);
  const double second = probes[1].dot(images[1]);
  const double asymmetry = std::abs(probes[0].dot(images[1]) - probes[1].dot(images[0]));
  constexpr double roundOffAsymmetry = 1e-8;  // half the digits, for ill-conditioned factors
  return first > 0 && second > 0 && asymmetry <= roundOffAsymmetry * std::sqrt(first * second);
}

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
  inverse->scale = isScaled ? scaleToUnitDiagonal(*matrix) : std::vector(form.size(), 1.0);
  if (space.hasIdleRanks()) {
    matrix->removeEmptyProcessesInPlace(matrix->getRowMap()->removeEmptyProcesses());
  }
  collectively(space.comm(), [&] {
    if (space.elements().empty()) return;
    inverse->right = Teuchos::rcp(new Vector(matrix->getRowMap()));
    inverse->solution = Teuchos::rcp(new Vector(matrix->getRowMap()));
    inverse->solver = makeSolver(matrix);
  });
  const bool passes =
      space.elements().empty() || looksSymmetricPositive(inverse->solver, matrix->getRowMap());
  inverse->symmetric = maxOverRanks(space.comm(), passes ? 0 : 1) == 0;
  return inverse;
}

}  // namespace Stroma::detail
