#pragma once

#include <string>
#include <vector>

#include "Stroma_Result.hpp"
#include "detail/Stroma_Estimate.hpp"
#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// The errors of a solution's quantities and unknowns, from their values on two degrees.
class QuantityErrors {
 public:
  /// The form is the richer solution's, and the estimate that of its fields. An unknown is held to
  /// `tolerance`, and has at least the magnitude given. Collective.
  QuantityErrors(const Statement& questions, const Form& form,
                 const std::vector<QuantityResult>& coarse, const std::vector<QuantityResult>& rich,
                 const Estimate& estimate, const std::vector<double>& magnitudes);
  QuantityErrors() = default;

  /// The largest error over its tolerance, of those that refinement can lower. An unknown has that
  /// of the fields.
  double excess(double tolerance) const;
  /// Gives them to the result. One that is infinite, or that misses a tolerance which the run has
  /// worked for, withdraws its claim to have converged.
  void report(std::optional<double> tolerance, Result& result) const;

 private:
  struct Entry {
    double error;
    std::optional<double> tolerance;
    bool isUnknown;
    std::string warning{};
  };
  std::vector<Entry> entries_;
};

}  // namespace Stroma::detail
