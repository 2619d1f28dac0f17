#pragma once

#include <vector>

#include "detail/Stroma_Balances.hpp"
#include "detail/Stroma_BlockMatrix.hpp"

namespace Stroma::detail {

/// The multipliers of the balances, as blocks of the sparse system on the faces.
///
/// An element's coefficients enter its own balances and its neighbours', by the rows C. Once they
/// are eliminated with the block M, those multipliers get the block −CM⁻¹Cᵀ. So the system is
/// quasi-definite, and can be factored in any order.
class Multipliers {
 public:
  /// Adds the blocks of one set of fields to the matrix. Those of an element wait if one of its
  /// walls is among the marked links. Collective.
  Multipliers(const Form& form, int set, const std::vector<bool>& isMarked, BlockMatrix& matrix);

  /// In the order of the rows of C.
  const std::vector<int>& blocksOf(const Element& element) const {
    return elements_[element.number].blocks;
  }

  /// Returns the block −GSᵀ. Between the two sweeps of a solve, G takes what stands for the
  /// element's coefficients to its constraints, and Sᵀ takes the multipliers back. S may be empty,
  /// if it equals G.
  Matrix eliminate(const Element& element, Matrix gathering, Matrix scattering);

  /// Sets the right-hand side of the multipliers. The leaks may be null, for 0.
  void gather(const double* z, const double* leaks, double* system) const;
  /// Takes their effect from z, and hands them out unless that is null.
  void scatter(const double* system, double* z, double* multipliers) const;

 private:
  struct OfElement {
    std::vector<int> blocks{};
    std::vector<int> unknowns{};
    Matrix gathering{};
    Matrix scattering{};
  };

  const Form& form_;
  const Balances& balances_;
  int set_;
  const FieldSet& fields_;
  std::vector<OfElement> elements_;
};

}  // namespace Stroma::detail
