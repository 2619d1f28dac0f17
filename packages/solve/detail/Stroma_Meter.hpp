#pragma once

#include <optional>
#include <vector>

#include "Stroma_Result.hpp"
#include "detail/Stroma_Extremes.hpp"
#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// Finds the quantities of a solution. All is collective.
class Meter {
 public:
  /// The questions are those of the first field. If x does not go on with the unknowns, they have
  /// the values that those give. All arguments must outlive this object.
  Meter(const Statement& questions, const Form& form, const ProjectedLoads& loads,
        const std::vector<double>& x);

  QuantityResult operator()(const Quantity& quantity) const;
  /// All quantities, and then the unknowns.
  std::vector<QuantityResult> all() const;

 private:
  /// What a quantity is taken over.
  struct Extent {
    bool isOfBoundaries = false;
    std::vector<bool> parts;
  };

  double unknown(std::size_t number) const;
  Extent extentOf(const Quantity& quantity) const;
  std::vector<Stretch> stretchesOf(const Quantity& quantity, const Expression& formula) const;
  bool livesIn(const Expression& formula, int region) const;
  std::vector<double> valuesOf(const Formula& formula, const Stretch& stretch,
                               const PerAxis<std::vector<double>>& grid,
                               std::vector<double>* measure = nullptr) const;
  void integrate(const Formula& formula, const std::vector<Stretch>& stretches, bool isMean,
                 QuantityResult& result) const;
  void sumInflux(const Quantity& quantity, QuantityResult& result) const;

  const Statement& questions_;
  const Form& form_;
  const Layout& layout_;
  const ProjectedLoads& loads_;
  const std::vector<double>& x_;
};

}  // namespace Stroma::detail
