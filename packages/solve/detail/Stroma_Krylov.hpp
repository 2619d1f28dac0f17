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
  /// Whether the preconditioner inverts all of A.
  bool isFactorisation() const;

  /// Whether the balances are constraints.
  bool holdsBalances() const;

  /// As those of an Inverse.
  bool renewsWalls() const;
  void renewWalls();

  /// That of x in a form on the same mesh, with the leaks if they are needed.
  Residual residualOf(const Form& form, const double* x, const ProjectedLoads& loads,
                      Laws laws = Laws::Exact) const;

  /// Replaces a residual r by the correction A⁻¹r; or by the nearest one that stops its leaks.
  IterationReport correct(Residual& r, const Stopping& stopping) const;

  /// The same by the preconditioner alone, if that is a factorisation of all of A; otherwise
  /// roughly.
  IterationReport approximate(Residual& r, int iterations) const;

  /// By the preconditioner of the stopping test.
  std::vector<double> preconditioned(Residual r) const;

 private:
  IterationReport runBelos(std::vector<double>& r, Stopping stopping) const;
  IterationReport correctAndBalance(Residual& r, const Stopping& stopping) const;
  /// One step by the preconditioner that holds the balances. The leaks become their multipliers.
  std::vector<double> balancedStep(const std::vector<double>& r, std::vector<double>& leaks) const;
  /// The same, which takes from r what the multipliers answer for.
  std::vector<double> project(Residual& r) const;

  Teuchos::RCP<const Operator> operator_;
  Teuchos::RCP<Preconditioner> preconditioner_;

  /// The preconditioner of the stopping test. Element stands in for those that would hide the
  /// residual of a thin element, so that every run stops on equal terms.
  Teuchos::RCP<Preconditioner> yardstick_;

  Teuchos::ParameterList belos_;
  /// Of a factorisation: the largest ratio of its second step to its first, once one is known.
  mutable std::optional<double> contraction_;
};

}  // namespace Stroma::detail
