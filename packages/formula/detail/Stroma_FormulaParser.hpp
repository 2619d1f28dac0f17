#pragma once

#include <map>
#include <string>

namespace Stroma::detail {

class Expression;

Expression parseFormula(const std::string& text, const std::map<std::string, double>& constants);

/// Whether formulas already give `name` a meaning.
bool isReservedName(const std::string& name);

}  // namespace Stroma::detail
