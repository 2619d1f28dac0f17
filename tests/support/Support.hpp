#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <vector>

#include "Stroma.hpp"
#include "detail/Stroma_Case.hpp"

namespace Stroma::test {

/// All ranks of the test, and this one by itself.
Comm world();
Comm alone();

/// The problem whose solution is this formula, with reaction a.
Problem manufactured(double epsilon, const std::string& solution,
                     const std::string& reaction = "1");

Problem fourLayers(double epsilon);
Problem constantSource(double epsilon);
Problem hotWall(double epsilon);

/// (−1, 1)² less the quadrant x > 0 > y, named "wall".
Curve lShape();

/// The number in STROMA_TRIALS, for a longer run of a property test, or else this one.
unsigned trialsOr(unsigned usual);

/// A deck of inputs/, named without its extension.
Deck shippedDeck(const std::string& name, const std::vector<std::string>& settings = {});

/// A deck from the YAML of its Problem, in flow style; or from a file of inputs/, named with its
/// extension. The settings are as for --set.
detail::Case caseOf(const std::string& problem, const std::vector<std::string>& settings = {});

/// Its solution, which must have converged.
Result solved(const std::string& problem, double tolerance,
              const std::vector<std::string>& settings = {});

/// Options for a p, rp or hp mesh.
Options onMesh(MeshType type, int degree, int elements = 1);

/// 3 × 2 elements of unequal widths and degrees on the unit square.
Mesh unevenMesh();

double maxError(const Result& result, const Problem& problem);

/// Whether `work` throws an InputError whose message holds `text`.
testing::AssertionResult refuses(const std::function<void()>& work, const std::string& text);

bool warnsOf(const Result& result, const std::string& text);

}  // namespace Stroma::test
