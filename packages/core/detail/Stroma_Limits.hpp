#pragma once

#include <cstddef>

/// Bounds on the input, all far above real use. doc/decks.md lists them.
namespace Stroma::detail::limits {

inline constexpr std::size_t deckBytes = 4 << 20;
inline constexpr int deckNesting = 16;
inline constexpr std::size_t deckParameters = 20000;
inline constexpr std::size_t pathLength = 1000;
inline constexpr std::size_t formulaLength = 10000;
inline constexpr int formulaNesting = 200;
inline constexpr std::size_t meshBytes = 1 << 30;
inline constexpr std::size_t meshCells = 5000000;
inline constexpr std::size_t groupsOfEntity = 64;
inline constexpr std::size_t arcs = 20000;
inline constexpr std::size_t meshPoints = 200000;  // of the triangles made from curves

inline constexpr std::size_t addedSegments =
    20000;  // that meshing may cut from the curves, beyond ten for each
inline constexpr std::size_t tableBytes = 16 << 20;
inline constexpr std::size_t tablePairs = 100000;

inline constexpr std::size_t fields = 16;

inline constexpr int smallestDegree = 2;
inline constexpr int largestDegree = 64;
inline constexpr int levels = 30;
inline constexpr int intervals = 1000000;
inline constexpr double listedCells = 2e7;  // of a mesh that is not a product
inline constexpr int iterations = 10000000;
inline constexpr double unknowns = 1e12;
inline constexpr double unknownsPerRank = 2e9;  // Tpetra's local indices are 32 bits wide
inline constexpr std::size_t studyRuns = 100000;
inline constexpr double samples = 1e7;

/// For ε and for lengths. The functional holds their fourth powers, and CG squares those.
inline constexpr double smallestScale = 1e-30;
inline constexpr double largestScale = 1e30;
/// As a share of the time at which it starts: a shorter stretch leaves its first steps no digits.
inline constexpr double shortestTime = 1e-12;
inline constexpr double smallestDiffusion = 1e-60;
inline constexpr double largestDiffusion = 1e60;

}  // namespace Stroma::detail::limits
