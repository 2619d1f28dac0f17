#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "detail/Stroma_Evolution.hpp"
#include "detail/Stroma_Excursions.hpp"

namespace Stroma::detail {

/// A time at which data jump or kink, on all of the domain or on a part.
struct Switch {
  double time;
  bool mayJump;
};

/// A stretch of time in which some data rise and fall again.
struct Pulse {
  double middle;
  double width;
};

/// How far a table's polygon strays from a smooth curve, as a share of its values, and how often.
struct Ripple {
  double height;
  double period;
};

/// What the formulas of an unsteady problem do between two times, anywhere in its domain. Interval
/// arithmetic takes x and y as whole ranges, so no part is too small to be seen.
class Events {
 public:
  /// Of a run between these times.
  Events(const Evolution& evolution, double start, double end);

  /// The first after `from`, up to `to`. An edge that moves makes one where it enters or leaves.
  std::optional<Switch> firstSwitch(double from, double to);
  /// One that a step between two times would pass over, if it is higher than this share of its
  /// term.
  std::optional<Pulse> hiddenPulse(double from, double to, double negligible);
  std::vector<Ripple> ripples() const;

  /// Numbers that differ between two times if the data then act on other parts of the domain.
  std::vector<int> patternAt(double time);

 private:
  /// A formula that uses t.
  struct Term {
    Term(Expression given, const Equations& equations);
    Term(const Term&) = delete;

    /// Over the whole domain, or at one generic point. The fields have generic values.
    Extent during(double from, double to, bool isAtPoint = false) const;

    Expression expression;
    ExcursionSearch search;
    Extent extent;
    std::size_t slotOfTime = 0;
    std::vector<NodeId> movers;  ///< the nodes that use both t and x or y
    std::vector<Bounds> overRun;
  };
  /// What decides a branch of one.
  struct Decider {
    Decider(const Branch& branch, const Equations& equations)
        : term(branch.decider, equations), levels(branch.levels), mayJump(branch.mayJump) {}

    /// The first and the last branch that is taken somewhere between two times.
    std::pair<long, long> branchesDuring(double from, double to);
    std::optional<double> firstChange(double from, double to, double precision, int& budget);

    Term term;
    std::vector<double> levels;
    bool mayJump;
  };

  double start_;
  double end_;
  std::deque<Term> terms_;
  std::deque<Decider> deciders_;
};

}  // namespace Stroma::detail
