#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace Stroma {

/// Bad input. A collective call throws it on every rank, with the same message.
class InputError : public std::invalid_argument {
 public:
  explicit InputError(const std::string& message) : std::invalid_argument(message) {}

  /// Blames a parameter, named by its path in a deck, such as "Problem/Source".
  InputError(std::string parameter, const std::string& reason)
      : std::invalid_argument('"' + parameter + "\": " + reason),
        parameter_(std::move(parameter)) {}

  /// The path of the parameter at fault; empty if there is none.
  const std::string& parameter() const { return parameter_; }

  /// The message without the parameter's name.
  std::string reason() const { return what() + (parameter_.empty() ? 0 : parameter_.size() + 4); }

 private:
  std::string parameter_;
};

}  // namespace Stroma
