#pragma once

#include "detail/Stroma_Comparison.hpp"
#include "detail/Stroma_Corrector.hpp"
#include "detail/Stroma_Deflation.hpp"
#include "detail/Stroma_History.hpp"
#include "detail/Stroma_Kirchhoff.hpp"
#include "detail/Stroma_Newton.hpp"

#include <memory>
#include <optional>

namespace Stroma::detail {

/// The equations at the end of a step.
struct Moment {
  double elapsed;  ///< on the clock of the histories
  double length;
  double ahead;        ///< the time that its errors have to fade in
  double leastFading;  ///< where something is stored
  const Equations& equations;
  const std::vector<Loads>& loads;
  bool hasNewData;
  const std::vector<double>& sizes;  ///< of the fields
  double tolerance;                  ///< of the iteration, as a share of those
};

/// Steps of a backward difference formula on one mesh. Each is a steady problem, which is solved by
/// the factors of an earlier one for as long as they will do. All is collective.
class March {
 public:
  /// `cuspRadius` is as in a Linearisation. With a potential, the equations are those of that; all
  /// else here still concerns the field itself.
  March(std::shared_ptr<const Layout> layout, SolverOptions options, double cuspRadius,
        const Kirchhoff* potential);

  /// All that the next step builds on.
  struct Past {
    std::shared_ptr<const Layout> layout;
    History fields{};
    History stored{};  ///< if a field has a storage; see storedIn
  };
  const Past& past() const { return past_; }
  const History& history() const { return past_.fields; }
  /// Begins with these fields, at the time of the equations.
  void start(std::vector<double> x, const Equations& equations);
  /// From any mesh.
  void resume(Past past, int fields);
  /// Makes the last attempt the newest solution.
  void accept(double elapsed);
  void startAfresh();
  void dropNewest();

  /// Solves for the next solution, and tells whether it could. The history is left as it is.
  bool attempt(const Moment& moment, int order);
  /// After that: its fields, and the form and the data of its equation.
  const Richer& solution() const { return solution_; }
  /// The share of an error on each element that diffusion will have left, for one field after
  /// another.
  const std::vector<double>& fadings() const { return fadings_; }
  bool hasForm() const { return corrector_->form() != nullptr; }
  const Form& form() const { return *corrector_->form(); }
  const Krylov& krylov() const { return corrector_->krylov(); }
  const Corrector& corrector() const { return *corrector_; }

  /// What is needed to report that solution, whatever becomes of later attempts.
  struct Snapshot {
    std::shared_ptr<Form> form;
    int renewals;
    std::optional<Equations> walls;  ///< if those of the form may be renewed
    Richer solution;
    std::vector<double> past;
    int iterations;
    std::string preconditioner;
    bool usesGmres;
    std::shared_ptr<const Statement> questions;
  };
  Snapshot snapshot() const;
  /// Without an estimate.
  Result resultOf(const Snapshot& snapshot);

  const std::shared_ptr<const Layout>& layout() const { return past_.layout; }
  /// That of the fastest mode which a flow carries before diffusion damps it.
  double fastestOscillation() const;

  /// Gives up the factors, and moves the history to another mesh.
  void moveTo(std::shared_ptr<const Layout> layout, int fields);
  /// Has the next step set its equation up afresh.
  void forget();

  /// What it has done since this was last called.
  Result::Work takeWork();

  int iterations = 0;  ///< of the last step
  int newtonSteps = 0;

 private:
  void setUp(const Moment& moment, const std::vector<double>& x, bool factors);
  bool converge(const Moment& moment, NewtonGoal::Start start);
  void findFadings(const Moment& moment);
  std::vector<double> unknownsOf(std::vector<double> fields) const;
  std::vector<double> valuesOf(const std::vector<double>& potential, double size) const;
  std::vector<double> slopesOf(const std::vector<double>& x) const;

  Past past_;
  const Kirchhoff* potential_;
  SolverOptions options_;
  Linearisation state_;
  std::shared_ptr<std::vector<double>> pastOfStep_;
  std::optional<Corrector> corrector_;
  Result::Work work_;  ///< of earlier correctors
  Richer solution_{};
  std::shared_ptr<const Statement> questions_;  ///< at its time
  std::vector<double> stored_;
  std::vector<double> fadings_;
  double drift_ = 0;  ///< see NewtonGoal
  int driftingSteps_ = 0;
  bool hasNewFactors_ = false;
  int freshSteps_ = 0;  ///< that are still to get factors of their own
};

}  // namespace Stroma::detail
