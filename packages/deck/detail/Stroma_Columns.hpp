#pragma once

#include <string>
#include <vector>

#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {

struct Columns {
  std::vector<double> pairs;
  std::vector<std::size_t> lines;  ///< of each pair
};

/// The pairs in two columns of text, between any titles above and remarks below. `chosen` names the
/// two by their headers, or by numbers from 1; without it there must be no others. Throws an
/// InputError with the line, for anything that could be read in two ways or would lose a row.
Columns parseColumns(const std::string& bytes, const std::string& file, const Names& chosen);

/// The same for the points of a curve. The tables of aerofoils have two more forms. Those of ISES
/// start with the corners of a box. Lednicer's count the points of the two sides, and then list
/// each from the nose.
std::vector<double> parsePoints(const std::string& bytes, const std::string& file,
                                const Names& chosen);

}  // namespace Stroma::detail
