#pragma once

#include <map>
#include <string>
#include <vector>

namespace Stroma::detail {

class Expression;

/// The names that a formula may vary with, besides x and y. Constants hide fields and the time.
struct Variables {
  std::vector<std::string> fields{};
  bool hasTime = false;
  bool isOfCurve = false;  ///< if so, t takes the place of x, and there is no y
};

Expression parseFormula(const std::string& text, const std::map<std::string, double>& constants,
                        const Variables& variables = {});

/// Whether it is a letter or an underscore, and then those or digits.
bool isName(const std::string& text);
/// Whether formulas already give `name` a meaning.
bool isReservedName(const std::string& name);

}  // namespace Stroma::detail
