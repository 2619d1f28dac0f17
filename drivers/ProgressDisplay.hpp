#pragma once

#include <string>

#include "Stroma_Options.hpp"
#include "detail/Stroma_Stopwatch.hpp"

namespace Stroma::drivers {

/// Shows on standard error that a long run is alive: one line that rewrites itself on a terminal,
/// a plain line now and then in a log. A short run shows nothing.
class ProgressDisplay {
 public:
  explicit ProgressDisplay(const Comm& comm);
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { clear(); }

  void show(const Progress& progress, const std::string& context = "");

  /// Makes room for other output.
  void clear();

 private:
  detail::Stopwatch stopwatch_;
  bool speaks_;
  bool isTerminal_;
  bool isShowing_ = false;
  double due_;
};

}  // namespace Stroma::drivers
