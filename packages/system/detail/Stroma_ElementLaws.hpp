#pragma once

#include "detail/Stroma_Collocation.hpp"

#include <optional>
#include <vector>

namespace Stroma::detail {

/// The state about which the nonlinear terms are linearised.
struct Linearisation {
  const double* u = nullptr;  ///< all fields. Without them, nonlinear terms are left out.
  const std::vector<Loads>* loads = nullptr;  ///< with u
  std::vector<double> sizes{};  ///< about the largest value of each field; empty for a guess
  std::vector<std::optional<Cusp>> cusps{};  ///< of each element, for one field after another
  double radius = 0;                         ///< see Regularisation; as a share of the size
  /// Added to every slope, as a step in time would. The matrix then only leads towards the
  /// solution: that its step is small proves nothing.
  double shift = 0;
  Step step{};
};

/// What depends on the fields in one field's equation, at the Gauss nodes of an element.
struct ElementLaws {
  /// g and ∂g/∂u, with the other variables from the state.
  Kinetics::Rates ratesAt(const State& state, const std::vector<double>& u) const;
  /// a·u + g, and the storage times the shift of a step.
  std::vector<double> reactionAt(const State& state) const;
  /// That, and the material's spreading. They are summed apart from the other terms,
  /// which a fast reaction would drown in its round-off.
  std::vector<double> at(const State& state) const;

  /// Their derivative with respect to each field, without a, as the factors of an Equation. It is
  /// empty for a field that they do not depend on. The rows of `velocities` are ∂g/∂ux and ∂g/∂uy,
  /// of one field after another, plus ∂J/∂u. That is a flow too, and `ofDrift` has its part of
  /// the spreading.
  struct Slopes {
    std::vector<Matrix> ofKinetics;
    std::vector<Matrix> ofSpreading;
    std::vector<Matrix> ofDrift;
    Matrix velocities;
    std::vector<std::vector<double>> ofStorage{};  ///< ∂s/∂u, for each of its variables
  };
  Slopes slopesAt(const Coefficients& coefficients, const State& state) const;

  const Material* material;
  std::shared_ptr<const ElementGeometry> geometry;
  const Sites& sites;
  Collocation collocation;
  std::vector<double> reaction;  ///< a
  Regularisation regularisation{};
  std::vector<double> source{};  ///< only where g may be mirrored; see Kinetics::rising
  Matrix derivatives{};          ///< the factors of all other terms
  std::vector<Matrix> slopes{};  ///< what B has in the place of g, as in Slopes
  std::vector<std::vector<double>> capacities{};  ///< and Slopes::ofStorage
};

}  // namespace Stroma::detail
