#pragma once

#include <Ifpack2_Preconditioner.hpp>
#include <Teuchos_ParameterList.hpp>
#include <memory>
#include <string>
#include <vector>

#include "Stroma_Operator.hpp"

namespace Stroma {

namespace detail {
class Inverse;
class Krylov;
struct InverseOptions;
}  // namespace detail

/// An approximate inverse of an Operator, with Ifpack2's life cycle: setParameters, initialize,
/// compute, apply. Each step runs the earlier ones if need be, but `apply` needs `compute`.
///
/// The parameter "Type" is Automatic, Element, Element Exact, Two-Level, Tensor, Skeleton, Cluster,
/// Published, Published Unweighted, None, Direct, or "Ifpack2 TYPE". doc/solvers.md says what each
/// inverts.
class Preconditioner : public Ifpack2::Preconditioner<double> {
 public:
  explicit Preconditioner(Teuchos::RCP<const Stroma::Operator> A,
                          const std::string& type = "Automatic");
  ~Preconditioner() override;

  /// Refuses unknown names and keeps the settings that the list does not name.
  void setParameters(const Teuchos::ParameterList& parameters) override;
  static Teuchos::RCP<const Teuchos::ParameterList> getValidParameters();

  /// Settles what "Automatic" stands for.
  void initialize() override;
  void compute() override;

  /// Y = αM⁻¹X + βY. Y may be X; if β = 0 it is not read.
  void apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode = Teuchos::NO_TRANS,
             double alpha = 1, double beta = 0) const override;

  /// The type in use, which after `initialize` is never "Automatic".
  std::string type() const;

  /// Whether CG may use it.
  bool isSymmetric() const;

  Teuchos::RCP<const Map> getDomainMap() const override { return operator_->getRangeMap(); }
  Teuchos::RCP<const Map> getRangeMap() const override { return operator_->getDomainMap(); }
  bool hasTransposeApply() const override { return isSymmetric(); }

  /// Null, as the operator is matrix-free.
  Teuchos::RCP<const Tpetra::RowMatrix<double>> getMatrix() const override { return Teuchos::null; }

  bool isInitialized() const override { return isInitialized_; }
  bool isComputed() const override { return inverse_ != nullptr; }
  int getNumInitialize() const override { return initialize_.calls; }
  int getNumCompute() const override { return compute_.calls; }
  int getNumApply() const override { return apply_.calls; }
  double getInitializeTime() const override { return initialize_.seconds; }
  double getComputeTime() const override { return compute_.seconds; }
  double getApplyTime() const override { return apply_.seconds; }

  std::string description() const override;
  void describe(Teuchos::FancyOStream& out,
                Teuchos::EVerbosityLevel level = verbLevel_default) const override;

 private:
  friend class detail::Krylov;

  /// This object's calls of one step, and the Teuchos timer that all objects share.
  struct Counter {
    explicit Counter(const std::string& step);
    template <class Step>
    void count(Step step);

    Teuchos::RCP<Teuchos::Time> timer;
    int calls = 0;
    double seconds = 0;
  };

  Teuchos::RCP<const Stroma::Operator> operator_;
  std::unique_ptr<detail::InverseOptions> options_;
  std::unique_ptr<detail::Inverse> inverse_;
  bool isInitialized_ = false;
  mutable std::vector<double> buffer_;
  Counter initialize_{"initialize"};
  Counter compute_{"compute"};
  mutable Counter apply_{"apply"};
};

}  // namespace Stroma
