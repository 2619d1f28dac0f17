#pragma once

#include <memory>
#include <vector>

namespace Stroma {

namespace detail {
class Lookup;
}

/// A function of one argument from measured pairs, which are joined by straight lines and held
/// beyond the ends. A Formula calls it by a name.
class Table {
 public:
  /// An argument, its value, the next argument, and so on. One that is given twice makes a jump.
  /// Throws an InputError unless the numbers are finite, and the arguments all rise or all fall.
  explicit Table(const std::vector<double>& pairs);

  double operator()(double argument) const;

  /// For Stroma's own packages.
  const std::shared_ptr<const detail::Lookup>& lookup() const { return lookup_; }

 private:
  std::shared_ptr<const detail::Lookup> lookup_;
};

}  // namespace Stroma
