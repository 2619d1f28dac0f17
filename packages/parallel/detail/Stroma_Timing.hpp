#pragma once

#include <Teuchos_TimeMonitor.hpp>
#include <string>

namespace Stroma::detail {

/// The Teuchos timer "Stroma: NAME", which TimeMonitor::summarize reports.
inline Teuchos::RCP<Teuchos::Time> timerNamed(const std::string& name) {
  return Teuchos::TimeMonitor::getNewCounter("Stroma: " + name);
}

/// Runs a timer for as long as it lives. Unlike a TimeMonitor it never allocates.
class Timing {
 public:
  explicit Timing(const std::string& name) : Timing(*timerNamed(name)) {}
  explicit Timing(Teuchos::Time& timer) : timer_(timer.isRunning() ? nullptr : &timer) {
    if (timer_ == nullptr) return;
    timer_->incrementNumCalls();
    timer_->start();
  }
  Timing(const Timing&) = delete;
  Timing& operator=(const Timing&) = delete;
  ~Timing() {
    if (timer_ != nullptr) timer_->stop();
  }

 private:
  Teuchos::Time* timer_;
};

}  // namespace Stroma::detail
