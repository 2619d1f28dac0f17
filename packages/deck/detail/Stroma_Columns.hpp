#pragma once

#include <string>
#include <vector>

namespace Stroma::detail {

struct Columns {
  std::vector<double> pairs;
  std::vector<std::size_t> lines;  ///< of each pair
};

/// The pairs in two columns of text, as people and spreadsheets write them: under a title or a
/// header; with blanks, commas, tabs or semicolons between; with decimal commas, quotes or empty
/// rows. Throws an InputError with the line, for anything that could be read in two ways.
Columns parseColumns(const std::string& bytes, const std::string& file);

/// Lednicer's tables count the points of an aerofoil's two sides, and then list each from the nose.
/// This puts those in order around it, and leaves any other pairs as they are.
std::vector<double> aerofoilOrder(std::vector<double> pairs);

}  // namespace Stroma::detail
