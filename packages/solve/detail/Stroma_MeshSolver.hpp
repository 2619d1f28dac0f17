#pragma once

#include <optional>

#include "Stroma_Result.hpp"
#include "detail/Stroma_Arena.hpp"
#include "detail/Stroma_Deflation.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Krylov.hpp"
#include "detail/Stroma_Newton.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/product/Stroma_Galerkin.hpp"

namespace Stroma::detail {

/// Makes x the fields of a result, with its fluxes, quantities and residuals. The questions are by
/// default those of the form. Collective.
void adopt(const Form& form, const ProjectedLoads& loads, std::vector<double> x, Result& result,
           const Statement* questions = nullptr);

/// A result whose fields and fluxes are all 0, for a run that was stopped before it had any.
Result unsolved(const Equations& equations, const Mesh& mesh, const Comm& comm);

std::vector<Field> fieldsOf(const Result& result);

/// Where a solve starts: with some fields in a row, on any mesh; and with the unknowns, or without.
struct Guess {
  bool isEmpty() const { return fields.empty(); }

  std::vector<Field> fields{};
  std::vector<double> unknowns{};
  int firstField = 0;
};

/// All of an array.
Guess guessOf(const Form& form, const std::vector<double>& x);

/// Minimises the functional on one mesh, for any data.
class MeshSolver {
 public:
  /// `sizes` are those of the fields, if they are known.
  MeshSolver(Equations equations, const Mesh& mesh, const Comm& comm, const SolverOptions& options,
             const std::vector<double>& sizes = {});

  const SolverOptions& options() const { return options_; }

  /// For an Automatic mesh: a nonlinear solve needs only this goal, and the estimate will tell
  /// if it falls short.
  void relaxNewton(const NewtonGoal& goal) { relaxedGoal_ = goal; }

  /// The first result carries the time of the set-up.
  Result solve(const Data& data, const Guess& guess);
  /// Of the last solve.
  const std::vector<double>& unknowns() const { return unknowns_; }
  const Equations& equations() const { return equations_; }

  /// Of the last solve, if the problem is nonlinear or has several fields.
  std::shared_ptr<const Form> form() const { return corrector_.form(); }
  const Krylov& krylov() const { return corrector_.krylov(); }
  /// Gives up the preconditioner until `krylov` is called, to make room for another.
  void release() { corrector_.release(); }
  const NewtonReport& newton() const { return newton_; }

  void report(Progress::Stage stage, int iteration = 0, double value = 0) const;

 private:
  void iterate(const ProjectedLoads& loads, const Deflation& deflation, std::vector<double>& x,
               Result& result) const;
  std::vector<double> withGuess(std::vector<double> x, const Guess& guess) const;
  std::vector<double> startFor(const ProjectedLoads& loads, const Guess& guess, Result& result);
  ProjectedLoads solveLinear(const std::vector<Loads>& given, const Guess& guess,
                             std::vector<double>& x, Result& result);
  void describeMethod(Result& result) const;
  /// Takes a few steps with Element, and returns their number.
  int smooth(const ProjectedLoads& loads, std::vector<double>& x);

  void iterateNonlinear(Corrector& corrector, const Equations& equations,
                        const std::vector<Loads>& loads, std::vector<double>& x, Result& result);

  Arena arena_;  ///< keeps the memory of the factors from one step of Newton's to the next

  SolverOptions options_;
  Equations equations_;
  std::vector<double> sizes_;
  std::vector<double> unknowns_;
  Stopwatch sinceStart_;
  std::shared_ptr<const Layout> layout_;
  std::optional<NewtonGoal> relaxedGoal_;
  NewtonReport newton_;
  Corrector corrector_;
  std::optional<Krylov> smoother_;
  std::unique_ptr<Galerkin> galerkin_;

  double setupSeconds_ = 0;
};

}  // namespace Stroma::detail
