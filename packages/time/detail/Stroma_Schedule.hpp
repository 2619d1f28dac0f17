#pragma once

#include "Stroma_Mesh.hpp"
#include "Stroma_Options.hpp"
#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_Events.hpp"

#include <vector>

namespace Stroma::detail {

/// The first step after a start is this share of the time to the next output, times the root of the
/// tolerance. Its error is of the second order.
inline constexpr double firstStepShare = 0.3;

/// The times that the steps must meet, up to some time.
class Schedule {
 public:
  /// Outputs up to `from` are left out.
  Schedule(const Evolution& evolution, double from, std::vector<double> outputs, double tolerance);

  struct Stop {
    double time;
    std::optional<Switch> at;
    double dataTime;  ///< of a step that ends on it: just before, if the data jump there
  };
  /// The next output, or a switch before it that lies within `reach`.
  Stop after(double time, double reach);
  /// Whether a step between two times would pass over a pulse of this share of its term, or more.
  bool hidesPulse(double from, double to, double share);
  double longestStep() const { return longestStep_; }
  /// Times nearer than this to the given one differ from it by round-off.
  double resolutionAt(double time) const { return detail::resolutionAt(time, from_); }
  double firstOutput() const { return outputs_.front(); }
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
  /// Adds to those of an earlier schedule, if this one goes on for far longer.
  void extend(std::vector<Epoch>& epochs) const;

  /// What the mesh of an epoch must hold. If `isSteered`, an application may change the data. If
  /// `isFollowed`, every step counts from the first output on.
  Analysis analysis(const Problem& problem, const MeshOptions& options, const Epoch& epoch,
                    bool isSteered, bool isFollowed) const;

  /// Has later analyses look at the data of this time too, and tells whether that is news.
  bool addProbe(double time);

  /// A guess at the size that the data give each field between two times; 0 if there is none.
  std::vector<double> expectedSizes(double from, double to) const;

 private:
  /// A time at which the data show what they do, and for how long they do it.
  struct Probe {
    double time;
    double length;
    std::vector<int> pattern{};
  };

  /// Walks through the run as its steps would, and notes the switches and the pulses.
  void survey();
  /// Those of the events between two times that act on different parts of the domain, and generic
  /// ones until there are so many.
  std::vector<Probe> probesOf(double from, double to, std::size_t least) const;

  const Evolution& evolution_;
  Events events_;
  double from_;
  std::vector<double> outputs_;
  double tolerance_;
  double longestStep_ = HUGE_VAL;
  double skippedRipple_ = 0;
  std::vector<double> switches_;
  std::vector<Probe> probes_;  ///< one for each event
  std::vector<Probe> added_;
};

/// The mesh that an unsteady problem starts from.
Mesh firstMeshInTime(const Problem& problem, const Analysis& analysis, const MeshOptions& options);

}  // namespace Stroma::detail
