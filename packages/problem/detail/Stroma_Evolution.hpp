#pragma once

#include "Stroma_TimeOptions.hpp"
#include "detail/Stroma_Equations.hpp"

#include <vector>

namespace Stroma::detail {

/// A stretch of time in which some data rise and fall again.
struct Pulse {
  double middle;
  double width;  ///< at half its height
};

/// How far a table's polygon strays from a smooth curve, as a share of its values, and how often.
struct Ripple {
  double height;
  double period;
};

/// An unsteady problem: its equations at any time, and what its formulas tell of the times to come.
class Evolution {
 public:
  /// They start from the initial values at this time.
  Evolution(const Problem& problem, double start);

  Equations at(double time) const;
  /// The steady equations of one step of Euler's from the initial values, with the data of a time.
  Equations stepped(double length, double time) const;
  /// In each region.
  std::vector<Input> initialValues(int field) const;

  int fields() const { return static_cast<int>(statements_.size()); }
  bool usesTime() const { return !terms_.empty(); }
  bool operatorUsesTime() const { return operatorUsesTime_; }
  /// Whether a callable does, whose switches and pulses are hidden.
  bool hidesEvents() const;

  /// The times at which data jump or kink throughout the domain, in ascending order.
  std::vector<double> switches(double from, double to) const;
  std::vector<Pulse> pulses(double from, double to) const;
  std::vector<Ripple> ripples(double from, double to) const;

  void replace(const Data& data);

 private:
  std::vector<Statement> statementsAt(double time) const;
  void listTerms();

  std::vector<Statement> statements_;
  double start_;
  Equations first_;
  std::vector<Function> terms_;  ///< that depend on the time
  bool operatorUsesTime_ = false;
};

/// The outputs and the end, in ascending order. Throws an InputError unless they follow the start.
std::vector<double> outputTimes(const TimeOptions& options);

/// Those of a steady problem, or else those at the first output.
Equations equationsOf(const Problem& problem, const TimeOptions& options);

}  // namespace Stroma::detail
