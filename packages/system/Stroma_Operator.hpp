#pragma once

#include <Teuchos_Describable.hpp>
#include <Teuchos_Time.hpp>
#include <memory>
#include <string>

#include "Stroma_Mesh.hpp"
#include "Stroma_Problem.hpp"
#include "Stroma_TpetraTypes.hpp"
#include "Stroma_Types.hpp"

namespace Stroma {

namespace detail {
class Form;

}  // namespace detail

/// The matrix A of the normal equations Ax = b: symmetric, positive definite and never stored.
///
/// x holds the Legendre coefficients of one element after another; on each rank, those of one field
/// follow those of another. Each rank owns whole
/// elements, and only traces on faces cross ranks. Calls that take or give vectors are
/// collective. An Operator serves one thread at a time.
class Operator : public TpetraOperator {
 public:
  Operator(const Problem& problem, const Mesh& mesh, const Comm& comm,
           Functional functional = Functional::Scaled);

  Teuchos::RCP<const Map> getDomainMap() const override { return map_; }
  Teuchos::RCP<const Map> getRangeMap() const override { return map_; }
  bool hasTransposeApply() const override { return true; }

  /// Y = αAX + βY, in O(W³) an element and without allocating. Y may be X; if β = 0 it is not read.
  void apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode = Teuchos::NO_TRANS,
             double alpha = 1, double beta = 0) const override;

  /// b, for the problem's own data or for others.
  Teuchos::RCP<Vector> rightHandSide(const Data& data = {}) const;

  /// A as a sparse matrix, with O(W⁴) entries an element.
  Teuchos::RCP<CrsMatrix> assemble() const;

  const Mesh& mesh() const;

  std::string description() const override;
  void describe(Teuchos::FancyOStream& out,
                Teuchos::EVerbosityLevel level = verbLevel_default) const override;

  /// For Stroma's own packages.
  explicit Operator(std::shared_ptr<const detail::Form> form);
  const std::shared_ptr<const detail::Form>& form() const { return form_; }

 private:
  std::shared_ptr<const detail::Form> form_;
  Teuchos::RCP<const Map> map_;
  Teuchos::RCP<Teuchos::Time> applyTimer_;
};

}  // namespace Stroma
