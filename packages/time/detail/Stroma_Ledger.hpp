#pragma once

#include <deque>
#include <map>
#include <vector>

#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_History.hpp"
#include "detail/Stroma_SupplyIntegral.hpp"

namespace Stroma::detail {

/// Compares what the steps take in from each Supply with what it gives. Both marches sample the
/// data at the same times and nearly the same points, so their difference does not show what both
/// miss.
///
/// The amount that is taken follows the steps' own formula. What is missed counts as it would move
/// the mean of its field, and fades as the reactions and the walls would drain it.
class Ledger {
 public:
  explicit Ledger(const Evolution& evolution);

  /// Back to where the data were last replaced.
  void reset();
  /// Takes the data as they are now, and keeps what was missed so far.
  void replace(const Evolution& evolution);

  struct Entry {
    double from;
    double to;
    double dataTime;
    double length;
    int order;
  };
  /// Drafts the entry of a step whose solution is x. Collective.
  void draft(const Entry& step, const Form& form, const std::vector<double>& x);
  /// How far that lies from the polynomial of this degree through the earlier ones: for each field,
  /// as the change of its mean that will be left after some more time.
  std::vector<double> distancesFrom(int degree, double later) const;
  /// Enters the draft. `allowed` is the error that matters in each field, for each unit of time.
  /// Collective.
  void enter(const std::vector<double>& allowed);

  /// The error of a field that is certain to come of what was missed.
  double errorOf(int field) const;
  /// The time of the step that has missed the most.
  double worstTime() const { return worstTime_; }

  /// On the clock of the marches, and to be cut back with theirs. For each Supply it holds the
  /// amount taken, the error in u, and the uncertainty of that.
  History history;

 private:
  /// A field as one lump: capacity·du/dt + drain·u is what it gets.
  struct Lump {
    Lump(const Form& form, int field, const std::vector<double>& x);

    /// The change of u by a unit of a supply that arrives evenly over some time.
    double responseTo(const Supply& supply, double length) const;
    double fadingOver(double length) const;

    double capacity;
    double drain;
    std::vector<double> shares;  ///< of each wall's data that gets in; a stiff one takes most back
  };

  std::vector<Supply> supplies_;
  std::vector<double> earlier_;  ///< the errors of the fields before the data were replaced
  std::shared_ptr<const Layout> layout_;
  std::deque<SupplyIntegral> integrals_;
  Entry step_{};
  std::map<int, Lump> lumps_;  ///< of the fields that are supplied
  std::vector<double> draft_;
  double worstTime_ = 0;
  double worstShare_ = 0;
};

}  // namespace Stroma::detail
