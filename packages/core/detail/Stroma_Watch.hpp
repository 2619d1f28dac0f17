#pragma once

#include <functional>
#include <string>

namespace Stroma::detail {

/// Unwinds work that was told to stop. It is no std::exception, so that libraries let it pass.
struct Interrupted {
  std::string reason;
};

/// While one lives, long work on its thread asks it now and then for a reason to stop. All ranks
/// must keep the same watches, though their answers may differ.
class Watch {
 public:
  /// `reason` gives an empty text to go on, and must not communicate. Without it nothing is
  /// watched.
  explicit Watch(std::function<std::string()> reason);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  static bool isKept();
  /// Throws Interrupted on this rank alone, so it belongs inside `collectively`.
  static void check();

 private:
  std::function<std::string()> reason_;
  const Watch* outer_;
};

}  // namespace Stroma::detail
