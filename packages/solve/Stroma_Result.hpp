#pragma once

#include <complex>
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

/// A Quantity or an Unknown of a solution.
struct QuantityResult {
  std::string name;
  double value = 0;
  /// Relative to the value. It is infinite if the quantity is.
  std::optional<double> errorEstimate{};
  std::map<std::string, double> derivatives{};
  std::optional<Point> at{};  ///< of an extreme

  /// For Stroma's own packages: the size of its terms, and what each of this rank's elements adds.
  double magnitude = 0;
  std::vector<double> parts{};
};

/// A disturbance that goes as exp(−λt) times its shape.
struct Mode {
  std::complex<double> rate;  ///< λ
  double errorEstimate = 0;   ///< relative
  /// The shape of each field. Its largest value is 1, over the field's size if there are several.
  std::vector<Field> real{};
  std::vector<Field> imag{};  ///< empty if λ is real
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

  /// The same for a Quantity or an Unknown.
  const QuantityResult& quantity(const std::string& name) const;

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

  std::vector<QuantityResult> quantities{};  ///< and then the unknowns
  std::vector<Mode> modes{};                 ///< the nearest first
  /// Whether every small disturbance dies out, if that was looked at.
  std::optional<bool> isStable{};
  /// The solutions along a branch, of which this is the last, and those at its folds.
  std::vector<Result> branch{};
  std::vector<Result> folds{};
  Formula::Constants constants{};  ///< on a branch: the one that varies

  /// What a flow exerts on each boundary, and the volume that leaves through it in a unit of time.
  std::map<std::string, Gradient> forces{};
  std::map<std::string, double> outflows{};
};

}  // namespace Stroma
