#pragma once

#include <map>
#include <string>

namespace Stroma::detail {

class Expression;

/// The names that a formula may vary with. They hide constants of the same name.
enum class Variables {
  Position,   ///< x and y
  Parameter,  ///< t, which takes the place of x
  State       ///< u, x and y
};

Expression parseFormula(const std::string& text, const std::map<std::string, double>& constants,
                        Variables variables = Variables::Position);

/// Whether formulas already give `name` a meaning.
bool isReservedName(const std::string& name);

}  // namespace Stroma::detail
