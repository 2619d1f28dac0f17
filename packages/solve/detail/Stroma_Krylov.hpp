#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "Stroma_Options.hpp"
#include "Stroma_Problem.hpp"
#include "detail/Stroma_Form.hpp"

namespace Stroma {
class Operator;
class Preconditioner;
}  // namespace Stroma

namespace Stroma::detail {

/// When an iteration for a correction c stops: once the largest coefficient of the preconditioned
/// residual is at most `tolerance` times the larger of `scale` and the largest coefficient of c.
/// Both are in units of the fields' sizes. A residual norm would not do, as a corner element holds
/// only ε² of the energy.
struct Stopping {
  double tolerance;
  double scale;
  int iterations;
  std::function<void(int iteration, double measure)> observer{};
};

struct IterationReport {
  int iterations = 0;
  bool converged = false;
  std::optional<double> condition{};
  std::string breakdown{};  ///< why the method could not go on, if it could not
};

/// Whether a preconditioner shows the residual of a thin element at its true size.
bool weighsElementsAlike(const std::string& type);

/// The operator and a preconditioner, with the Belos method that suits them.
class Krylov {
 public:
  Krylov(std::shared_ptr<const Form> form, const SolverOptions& options);
  ~Krylov();

  const Form& form() const { return *sharedForm(); }
  const std::shared_ptr<const Form>& sharedForm() const;
  std::string preconditionerName() const;
  bool usesGmres() const;

  /// Replaces a residual r by the correction A⁻¹r.
  IterationReport correct(std::vector<double>& r, Stopping stopping) const;

  /// The same by the preconditioner alone, if that is a factorisation of all of A; otherwise
  /// roughly.
  IterationReport approximate(std::vector<double>& r, int iterations) const;

  /// The largest coefficient of the preconditioned residual.
  double measure(const std::vector<double>& r) const;

 private:
  Teuchos::RCP<const Operator> operator_;
  Teuchos::RCP<Preconditioner> preconditioner_;

  /// The preconditioner of the stopping test. Element stands in for those that would hide the
  /// residual of a thin element, so that every run stops on equal terms.
  Teuchos::RCP<Preconditioner> yardstick_;

  Teuchos::ParameterList belos_;
};

}  // namespace Stroma::detail
