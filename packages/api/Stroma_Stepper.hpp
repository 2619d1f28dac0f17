#pragma once

#include <memory>

#include "Stroma_Solver.hpp"

namespace Stroma {

namespace detail {
class Transient;
}

/// Follows an unsteady problem from Options::time.start, for an application that reads the fields
/// and changes the data on the way. It chooses the mesh and the steps. All calls are collective.
///
/// The first mesh is planned for the times in Options::time, if that has an end, and else for the
/// first advance. It is refined as need be.
class Stepper {
 public:
  Stepper(const Problem& problem, const Comm& comm, const Options& options = {});
  /// With an earlier result for the initial values.
  Stepper(const Problem& problem, const Comm& comm, const Options& options, const Result& earlier);
  Stepper(Stepper&&) noexcept;
  Stepper& operator=(Stepper&&) noexcept;
  ~Stepper();

  /// The solution at a later time, or at the present one, to Mesh/Tolerance. Check `converged`: if
  /// the run could not get there, `time` says how far it came.
  Result advance(double time);

  /// Replaces the source or the values on some walls from now on. They may depend on the time, and
  /// may jump: the steps start afresh.
  void setData(const Data& data);

  double time() const;

 private:
  std::unique_ptr<detail::Transient> transient_;
};

}  // namespace Stroma
