#include "detail/Stroma_Eigenvalues.hpp"

#include <AnasaziBasicEigenproblem.hpp>
#include <AnasaziBlockKrylovSchurSolMgr.hpp>
#include <AnasaziTpetraAdapter.hpp>
#include <algorithm>

#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

using LinearMap = std::function<std::vector<double>(const std::vector<double>&)>;

/// Arnoldi's basis has so many vectors for each eigenvalue.
constexpr int basisForEach = 3;
/// It has so many more, as a small basis restarts too often.
constexpr int leastBasis = 24;

class MapAsOperator : public TpetraOperator {
 public:
  MapAsOperator(Teuchos::RCP<const Map> space, const LinearMap& map)
      : space_(std::move(space)), map_(map) {}

  Teuchos::RCP<const Map> getDomainMap() const override { return space_; }
  Teuchos::RCP<const Map> getRangeMap() const override { return space_; }
  void apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp /*mode*/, double alpha,
             double beta) const override {
    for (std::size_t j = 0; j < X.getNumVectors(); ++j)
      Y.getVectorNonConst(j)->update(alpha, *vectorOf(space_, map_(valuesOf(*X.getVector(j)))),
                                     beta);
  }

 private:
  Teuchos::RCP<const Map> space_;
  const LinearMap& map_;
};

}  // namespace

std::vector<Eigenpair> dominantEigenpairs(const Comm& comm, const LinearMap& map,
                                          const std::vector<std::vector<double>>& start, int count,
                                          double tolerance, int restarts) {
  const Teuchos::RCP<const Map> space = Teuchos::rcp(
      new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), start[0].size(), 0, comm));
  const auto block = static_cast<int>(start.size());
  const int blocks = (basisForEach * count + leastBasis) / block;
  if (space->getGlobalNumElements() < 2UL * block * (blocks + 2)) return {};
  const auto first = Teuchos::rcp(new MultiVector(space, block));
  for (int j = 0; j < block; ++j) first->getVectorNonConst(j)->assign(*vectorOf(space, start[j]));
  const auto problem =
      Teuchos::rcp(new Anasazi::BasicEigenproblem<double, MultiVector, TpetraOperator>(
          Teuchos::rcp(new MapAsOperator(space, map)), first));
  problem->setNEV(count);
  problem->setProblem();
  Teuchos::ParameterList parameters;
  parameters.set("Which", "LM")
      .set("Block Size", block)
      .set("Num Blocks", blocks)
      .set("Step Size", 1)
      .set("Extra NEV Blocks", 1)
      .set("Dynamic Extra NEV", true)  // or Anasazi has no room for those

      .set("Maximum Restarts", restarts)
      .set("Convergence Tolerance", tolerance)
      .set("Verbosity", static_cast<int>(Anasazi::Errors));
  Anasazi::BlockKrylovSchurSolMgr<double, MultiVector, TpetraOperator>(problem, parameters).solve();

  const auto& solution = problem->getSolution();
  std::vector<Eigenpair> pairs;
  for (int k = 0; k < solution.numVecs; ++k) {
    // A conjugate pair has its real part in one column, and the other in the next.
    const int sign = solution.index[k];
    const int column = sign < 0 ? k - 1 : k;
    Eigenpair& pair =
        pairs.emplace_back(Eigenpair{{solution.Evals[k].realpart, solution.Evals[k].imagpart},
                                     valuesOf(*solution.Evecs->getVector(column))});
    if (sign == 0) continue;
    pair.imag = valuesOf(*solution.Evecs->getVector(column + 1));
    for (double& entry : pair.imag) entry *= sign;
  }
  std::stable_sort(pairs.begin(), pairs.end(), [](const Eigenpair& a, const Eigenpair& b) {
    return std::abs(a.value) > std::abs(b.value);
  });
  return pairs;
}

}  // namespace Stroma::detail
