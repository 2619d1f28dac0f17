#pragma once

#include "Stroma_Options.hpp"
#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_Evolution.hpp"

#include <vector>

namespace Stroma::detail {

/// The first step after a start is this share of the time to the next output, times the root of the
/// tolerance. Its error is of the second order.
inline constexpr double firstStepShare = 0.3;

/// The times that the steps must meet, up to some time.
class Schedule {
 public:
  Schedule(const Evolution& evolution, double from, std::vector<double> outputs, double tolerance);

  struct Stop {
    double time;
    bool isSwitch;
    double longestStep;  ///< on the way there
  };
  Stop after(double time) const;
  double outputAfter(double time) const;
  double end() const { return outputs_.back(); }

  /// The error that comes of stepping over the pairs of a table, as a share of |u|.
  double skippedRipple() const { return skippedRipple_; }

  /// A stretch of the run that has a mesh of its own, as times since the start.
  struct Epoch {
    double first = 0;
    double last = HUGE_VAL;
  };
  /// A layer that only spreads needs few needles at any one time. If the data may start another,
  /// there is one epoch.
  std::vector<Epoch> epochs() const;

  /// What the mesh of an epoch must hold. If `isSteered`, an application may change the data. If
  /// `isFollowed`, every step counts from the first output on.
  Analysis analysis(const Problem& problem, const MeshOptions& options, const Epoch& epoch,
                    bool isSteered, bool isFollowed) const;

  /// A guess at the size that the data give each field between two times; 0 if there is none.
  std::vector<double> expectedSizes(double from, double to) const;

 private:
  /// A few times at which the data show what they do.
  std::vector<double> probesOf(double from, double to, std::size_t most) const;

  const Evolution& evolution_;
  double from_;
  std::vector<double> outputs_;
  double tolerance_;
  double longestStep_ = HUGE_VAL;
  double skippedRipple_ = 0;
  std::vector<double> switches_;
  std::vector<Pulse> pulses_;
};

/// The mesh that an unsteady problem starts from.
Mesh firstMeshInTime(const Problem& problem, const Analysis& analysis, const MeshOptions& options);

}  // namespace Stroma::detail
