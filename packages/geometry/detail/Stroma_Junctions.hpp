#pragma once

#include <string>
#include <vector>

#include "detail/Stroma_Outline.hpp"

namespace Stroma::detail {

/// Curves as segments that meet only at their ends, before anything is known of what lies beside
/// them.
class Network {
 public:
  /// Joins ends, cuts curves where others end on them or touch them, and keeps one of any that
  /// coincide. Throws an InputError if two cross.
  explicit Network(const std::vector<Curve>& curves);

  bool isClosed(int curve) const { return endsOf[curve][0] == endsOf[curve][1]; }
  [[noreturn]] void refuse(int curve, const std::string& reason) const;

  Outline outline;
  std::vector<const CurveParts*> parts;
  std::vector<std::array<int, 2>> endsOf;  ///< each curve
  /// Those that run along each segment; a wall first, if one does.
  std::vector<std::vector<int>> curvesAlong;

 private:
  void number();
  void cut(int segment, double share, int point);
  void cutAtPoints();
  void mergeTwins();
  /// Adds the points at which two segments touch, and tells whether there were any.
  bool findTouches();
};

}  // namespace Stroma::detail
