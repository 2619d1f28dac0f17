#pragma once

#include <vector>

#include "detail/Stroma_Coefficients.hpp"

namespace Stroma::detail {

/// The numbers of some fields, in ascending order.
using FieldSet = std::vector<int>;

/// Which fields must be factored together, and in which order the rest can be solved.
///
/// Fields are in one set if they meet in the interior. So different sets meet only at walls, or, in
/// time or beside a flow, one way: a term then takes a field of an earlier turn as given.
class Coupling {
 public:
  Coupling() = default;
  Coupling(const std::vector<Coefficients>& fields, bool isInTime, bool takesTurns);

  const std::vector<FieldSet>& sets() const { return sets_; }
  int setOf(int field) const { return setOf_[field]; }
  /// The set of a field, with the field itself.
  const FieldSet& partnersOf(int field) const { return sets_[setOf_[field]]; }
  bool meet(int field, int other) const { return setOf_[field] == setOf_[other]; }

  /// Whether a wall's nonlinear term may join sets. Such a wall has unknowns for all fields, so
  /// they must all diffuse everywhere.
  bool meetAtWalls() const { return meetAtWalls_; }

  /// They count from 0.
  int turnOf(int field) const { return turns_[field]; }
  int turns() const;

  bool operator==(const Coupling& other) const {
    return setOf_ == other.setOf_ && turns_ == other.turns_;
  }

 private:
  std::vector<FieldSet> sets_;
  std::vector<int> setOf_;
  std::vector<int> turns_;
  bool meetAtWalls_ = true;
};

/// Where the entries of a set lie in an array that has so many for one field after another.
std::vector<int> placesOf(const FieldSet& set, int entries);

}  // namespace Stroma::detail
