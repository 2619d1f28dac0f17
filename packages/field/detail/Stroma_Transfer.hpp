#pragma once

#include <vector>

#include "Stroma_Field.hpp"

namespace Stroma::detail {

/// The coefficients of a field's L² projection on another layout of the same domain. Collective;
/// a rank fetches only the elements that overlap its own.
std::vector<double> transfer(const Field& field, const Layout& target);

/// The fields of an array, and the array of some fields, each by one of the two ways here.
std::vector<Field> split(const std::shared_ptr<const Layout>& layout, int fields,
                         std::vector<double> x);
std::vector<double> joined(const std::vector<Field>& fields, const Layout& target,
                           std::vector<double> (*move)(const Field&, const Layout&));

/// An array of all fields may go on with the unknowns. This moves the fields, and keeps those.
std::vector<double> moved(const std::shared_ptr<const Layout>& layout, int fields,
                          const std::vector<double>& x, const Layout& target,
                          std::vector<double> (*move)(const Field&, const Layout&));

/// All of a field on each rank, which costs each the memory for that. Collective.
Field replicated(const Field& field);

/// As `transfer` without communication, for a layout that differs only in its degrees.
std::vector<double> changeDegrees(const Field& field, const Layout& target);

}  // namespace Stroma::detail
