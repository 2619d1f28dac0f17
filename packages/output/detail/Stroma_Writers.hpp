#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "Stroma_Result.hpp"
#include "detail/Stroma_Case.hpp"
#include "detail/Stroma_Equations.hpp"

/// The file formats. doc/output.md describes them.
namespace Stroma::detail {

/// Whether the fields are the user's own, and not the one field u.
inline bool hasNamedFields(const Equations& equations) {
  return equations[0].given->list != "Problem/";
}

/// This rank's elements as Lagrange cells.
void writeVtu(std::ostream& out, const Equations& equations, const Result& result);

/// The index of the ranks' .vtu files.
void writePvtu(std::ostream& out, const Equations& equations, const Result& result,
               const std::vector<std::string>& pieces);

/// The list of the files of an unsteady run, each with its time.
void writePvd(std::ostream& out, const std::vector<std::pair<double, std::string>>& files);

/// Their rows follow, in time those of one output after another.
std::string headerOfSamples(const Equations& equations);
std::string headerOfWallSamples(const Equations& equations);

/// Collective; only the streams of rank 0 are written to.
/// Returns the number of points that were skipped, as they lie outside the domain.
long long writeSamples(std::ostream& out, const Outputs& outputs, const Result& result);
void writeWallSamples(std::ostream& out, const Equations& equations, const Result& result);
void writeMatrixMarket(std::ostream& matrix, std::ostream& rightHandSide, const Case& job,
                       const Field& field);

}  // namespace Stroma::detail
