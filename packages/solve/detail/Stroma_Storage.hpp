#pragma once

#include <vector>

#include "detail/Stroma_Form.hpp"

/// What the fields store is laid out as they are. On each element it is the polynomial through the
/// storage at the Gauss nodes, or the field itself where that has a capacity instead.
namespace Stroma::detail {

/// Collective.
std::vector<double> storedIn(const Equations& equations, const Layout& layout,
                             std::vector<double> x);

/// Where what is stored jumps between two nodes, the front is placed only to the gap between them,
/// however smooth the field looks. This scales what is stored on each element so that its upper
/// modes are that error in the field. It is 0 where there is no such jump. The unknowns are the
/// fields, or their potential.
std::vector<double> frontsIn(const Form& form, const std::vector<double>& unknowns,
                             const std::vector<double>& fields);

/// One of Newton's steps, taken in what is stored. The linearised storage is what balances, so it
/// is kept, however far the storage at the end of the step lies from it.
struct StoringStep {
  /// The step was solved with the slopes of `factored`. Collective.
  StoringStep(const Form& form, const Form& factored, const std::vector<double>& x,
              const std::vector<double>& step);

  std::vector<double> stored;
  /// The end of the step, but that no node stores more than it was given. So none passes over a
  /// latent heat.
  std::vector<double> next;
  /// By how much each field would have to move on each element, to agree with what is stored.
  std::vector<double> misses;
  /// By how much it changes there from one node to the next.
  std::vector<double> gaps;
};

}  // namespace Stroma::detail
