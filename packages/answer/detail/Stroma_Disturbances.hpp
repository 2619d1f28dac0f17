#pragma once

#include <optional>
#include <vector>

#include "detail/Stroma_Corrector.hpp"
#include "detail/Stroma_Eigenvalues.hpp"

namespace Stroma::detail {

/// The small disturbances φ·exp(−λt) of a steady solution on one mesh, for which Lφ = λcφ.
///
/// The matrix of least squares holds squared singular values, and no eigenvalue. But the solve
/// φ ↦ (L − σc)⁻¹cφ has the eigenvalues 1/(λ − σ). All is collective.
class Disturbances {
 public:
  /// The corrector holds L about x already, and σ is 0.
  Disturbances(Corrector& corrector, const std::vector<double>& x);
  /// With factors of its own. The state is that which x was solved with.
  Disturbances(const Equations& equations, const std::shared_ptr<const Layout>& layout,
               Linearisation state, const std::vector<double>& x, double shift);

  /// Whether these equations can have any σ but 0.
  static bool canShift(const Equations& equations);

  /// Those with λ nearest to σ, as arrays of the fields; fewer if not all were found. The search
  /// starts from the guesses, if there are any.
  std::vector<Eigenpair> nearest(int count, double tolerance,
                                 const std::vector<std::vector<double>>& guesses = {});

  const Form& form() const { return *corrector_->form(); }
  Result::Work takeWork() { return corrector_->takeWork(); }

 private:
  /// What one field stores for a unit of another, at the nodes of an element.
  struct Capacity {
    int of;
    std::vector<double> values;
  };

  void findCapacities(const std::vector<double>& x);
  std::vector<double> atNodes(const std::vector<double>& x, const Element& element, int field,
                              int rulesOf) const;
  std::vector<double> solved(const std::vector<double>& x, double tolerance);
  /// Between an array and this rank's part of a vector, which is in units of the sizes.
  std::vector<double> packed(std::vector<double> x) const;
  std::vector<double> unpacked(std::vector<double> vector) const;

  std::optional<Corrector> own_;
  Corrector* corrector_;
  double shift_ = 0;
  std::vector<std::vector<Capacity>> capacities_;  ///< of each element, for one field after another
};

}  // namespace Stroma::detail
