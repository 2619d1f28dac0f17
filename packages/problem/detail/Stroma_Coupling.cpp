#include "detail/Stroma_Coupling.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <functional>

namespace Stroma::detail {
namespace {

/// Entry (i, j) tells whether the equation of field i has field j in it.
using Relation = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

/// With all that follows through other fields, and with each field related to itself.
Relation closed(Relation relation) {
  relation.matrix().diagonal().setConstant(true);
  for (Eigen::Index through = 0; through < relation.rows(); ++through) {
    for (Eigen::Index i = 0; i < relation.rows(); ++i) {
      if (relation(i, through)) relation.row(i) = relation.row(i) || relation.row(through);
    }
  }
  return relation;
}

Relation mutual(const Relation& relation) { return relation || relation.transpose(); }

}  // namespace

Coupling::Coupling(const std::vector<Coefficients>& fields, bool isInTime, bool takesTurns)
    : setOf_(fields.size(), none), turns_(fields.size()) {
  const auto count = static_cast<int>(fields.size());
  meetAtWalls_ = std::all_of(fields.begin(), fields.end(), [](const Coefficients& field) {
    return field.given->movesEverywhere() && !field.isPressure();
  });
  Relation inside = Relation::Constant(count, count, false);
  // A wall is solved for all its fields at once, and what is stored must balance in one step.
  Relation atOnce = inside;
  for (int i = 0; i < count; ++i) {
    const auto note = [&](const Law& law, Relation& relation) {
      for (const Variable& variable : law.variables())
        relation(i, fields[i].fieldOf(variable)) = true;
    };
    for (const Material& material : fields[i].materials) {
      for (const Law* law : material.laws()) note(*law, inside);
      note(material.diffusionLaw, inside);
      note(material.storage, atOnce);
    }
    for (const Wall& wall : fields[i].walls) {
      note(wall.law, atOnce);
      if (!meetAtWalls_) note(wall.law, inside);
    }
  }
  Relation oneWay = Relation::Constant(count, count, isInTime && takesTurns);
  // Newton's method takes the turns, so the equations must have need of it.
  if (takesTurns && fields.back().isPressure() &&
      std::any_of(fields.begin(), fields.end(), std::mem_fn(&Coefficients::isNonlinear)))
    oneWay.topRightCorner(count - 3, 3).setConstant(true);
  const Relation needs = closed(inside || mutual(inside && !oneWay) || mutual(atOnce));
  const Relation together = closed(mutual(inside) && needs && needs.transpose());
  for (int i = 0; i < count; ++i) {
    if (setOf_[i] != none) continue;
    FieldSet& set = sets_.emplace_back();
    for (int j = i; j < count; ++j) {
      if (together(i, j)) set.push_back(j);
    }
    for (const int j : set) setOf_[j] = static_cast<int>(sets_.size()) - 1;
  }
  // No chain of turns is longer than the fields are many.
  for (int pair = 0; pair < count * count * count; ++pair) {
    const int i = pair / count % count;
    const int j = pair % count;
    if (needs(i, j) && !needs(j, i)) turns_[i] = std::max(turns_[i], turns_[j] + 1);
  }
}

int Coupling::turns() const { return 1 + *std::max_element(turns_.begin(), turns_.end()); }

std::vector<int> placesOf(const FieldSet& set, int entries) {
  std::vector<int> places;
  places.reserve(set.size() * entries);
  for (const int field : set) {
    for (int i = 0; i < entries; ++i) places.push_back(field * entries + i);
  }
  return places;
}

}  // namespace Stroma::detail
