#pragma once

#include "Stroma_TimeOptions.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Kirchhoff.hpp"

#include <vector>

namespace Stroma::detail {

/// The part of a source or of a wall's influx that depends on the time, and on no field.
struct Supply {
  int field;
  int region;    ///< none for a wall
  int boundary;  ///< none for a source
  Function amount;
};

/// An unsteady problem: its equations at any time.
class Evolution {
 public:
  /// They start from the initial values at this time. A capacity that depends on its own field
  /// alone is integrated into a storage, to well within the tolerance.
  Evolution(const Problem& problem, double start, double tolerance = 1);

  const Equations& first() const { return first_; }
  Equations at(double time) const;
  /// The potential that the steps should solve for, if any; and their equations at a time.
  const Kirchhoff* potential() const { return potential_ ? &*potential_ : nullptr; }
  Equations solvedAt(double time) const;
  /// The steady equations of one step of Euler's from the initial values, with the data of a time.
  Equations stepped(double length, double time) const;
  /// In each region.
  std::vector<Input> initialValues(int field) const;

  int fields() const { return static_cast<int>(statements_.size()); }
  bool usesTime() const { return !terms_.empty(); }
  /// Whether a callable does, whose switches and pulses are hidden.
  bool hidesEvents() const;

  const std::vector<Function>& termsInTime() const { return terms_; }
  std::vector<Supply> supplies() const;

  void replace(const Data& data);

 private:
  std::vector<Statement> statementsAt(double time) const;
  void listTerms();
  void takeUnknowns(const Problem& problem);
  void continueStorages();
  void integrateCapacities(double tolerance);

  std::vector<Statement> statements_;
  std::shared_ptr<const Problem> problem_;  ///< only if it has unknowns
  double start_;
  Equations first_;
  std::optional<Kirchhoff> potential_;
  std::optional<Equations> firstOfPotential_;
  std::vector<Function> terms_;  ///< that depend on the time
  Jumps jumpsOfSources_;
  Motion motion_;
};

/// Two times of a run that are nearer than this differ only by round-off.
double resolutionAt(double time, double start);

/// The outputs and the end, in ascending order. One within round-off of the start or of the end is
/// taken for that. Throws an InputError for any outside those.
std::vector<double> outputTimes(const TimeOptions& options);

/// Those of a steady problem, or else those at the first output after the start.
Equations equationsOf(const Problem& problem, const TimeOptions& options);

}  // namespace Stroma::detail
