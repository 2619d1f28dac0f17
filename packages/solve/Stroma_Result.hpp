#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "Stroma_Field.hpp"

namespace Stroma {

/// One field of a solution. Its members are those of a Result.
struct FieldResult {
  std::string name;
  Field field;
  std::optional<double> errorEstimate{};
  std::map<std::string, double> fluxes{};
  std::map<std::string, double> influxes{};
};

/// A solution and how far to trust it. All but `field` and `elementResiduals` is the same on every
/// rank.
struct Result {
  struct Seconds {
    double setup = 0;
    double solve = 0;     ///< for an Automatic mesh, with all refinement and estimates
    double estimate = 0;  ///< after the final coefficients
  };

  /// What a run has done, on all its meshes and with its estimates.
  struct Work {
    Work& operator+=(const Work& more);

    int setUps = 0;          ///< of the terms of the equations
    int factorisations = 0;  ///< or set-ups of another preconditioner
    int rejectedSteps = 0;   ///< in time
    int returns = 0;         ///< to an earlier time, to follow it again more strictly
  };

  /// Throws an InputError if no field has the name.
  const FieldResult& operator[](const std::string& name) const;

  Field field;  ///< the first, if there are several

  /// Whether the solver reached its tolerance, and an Automatic mesh its own. Check it.
  bool converged = false;

  int iterations = 0;  ///< on the final mesh
  int solves = 1;      ///< the number of meshes tried
  std::string method{};
  std::string preconditioner{};

  /// Of the preconditioned operator, from the coefficients of CG.
  std::optional<double> conditionEstimate{};

  /// The largest pointwise error over the largest |u|, of the field for which that is largest.
  std::optional<double> errorEstimate{};

  /// ∫ ∂u/∂n along each side. Unlike Field::flux it draws on Neumann and Robin conditions, whose
  /// layers may be too low for the mesh to resolve.
  PerSide<double> flux{};

  /// The square root of the functional, and of each of this rank's elements' share in it.
  double residual = 0;
  std::vector<double> elementResiduals{};

  std::vector<std::string> warnings{};
  Seconds seconds{};
  /// As `flux`, for each boundary of any domain by its name.
  std::map<std::string, double> fluxes{};
  int newtonSteps = 0;  ///< on all meshes; 0 for a linear problem

  /// What comes in through each boundary: ∫ ν∂u/∂n, less what a flux carries out.
  std::map<std::string, double> influxes{};
  /// All fields, in the order of the Problem's; or else the one field u.
  std::vector<FieldResult> fields{};

  /// In an unsteady problem: the time of the fields, and the steps that led there.
  std::optional<double> time{};
  int timeSteps = 0;

  Work work{};
};

}  // namespace Stroma
