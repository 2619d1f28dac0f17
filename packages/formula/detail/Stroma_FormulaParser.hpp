#pragma once

#include <map>
#include <string>
#include <vector>

#include "Stroma_Table.hpp"

namespace Stroma::detail {

class Expression;

/// The names that a formula may vary with, besides x and y. Constants hide fields and the time.
struct Variables {
  std::vector<std::string> fields{};
  bool hasTime = false;                   ///< and the normal of a wall
  bool isOfCurve = false;                 ///< if so, t takes the place of x, and there is no y
  std::map<std::string, Table> tables{};  ///< which it may call
};

Expression parseFormula(const std::string& text, const std::map<std::string, double>& constants,
                        const Variables& variables = {});

/// Whether it is a letter or an underscore, and then those or digits.
bool isName(const std::string& text);
/// Whether formulas already give `name` a meaning.
bool isReservedName(const std::string& name);

/// Throws an InputError unless a formula could call a table by this name.
void requireTableName(const std::string& name);

}  // namespace Stroma::detail
