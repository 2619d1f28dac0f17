// The rows of the schema that state a flow.

#include "detail/Stroma_FlowFields.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

/// The condition that an entry is for, which has only one kind.
FlowCondition& flowConditionFor(Case& c, const Entry& entry, FlowCondition::Kind kind) {
  const auto [wall, isNew] = c.problem.flow->walls.try_emplace(nameIn(entry), FlowCondition{kind});
  if (wall->second.kind != kind)
    throw InputError(entry.path,
                     "give a boundary only one of Velocity, Inflow, Pressure and Slip.");
  return wall->second;
}

}  // namespace

void addFlowRows(std::vector<Parameter>& table) {
  using Kind = FlowCondition::Kind;
  table.insert(
      table.end(),
      {{flowList + "Viscosity", "formula", "",
        "mu, which may use the fields and their slopes. A Flow adds the fields vx, vy and p.",
        [](Case& c, const Entry& e) { c.problem.flow->viscosity = formulaOf(c, e); }},
       {flowList + "Density", "double", "", "rho; 1 if not given. With 0 the flow creeps.",
        [](Case& c, const Entry& e) {
          valueOf<double>(e);
          c.problem.flow->density = formulaOf(c, e);
        }},
       {flowList + "Only In", "Array(string)", "", "The regions of the fluid, if not all.",
        [](Case& c, const Entry& e) { read(e, c.problem.flow->onlyIn); }}});
  const std::string wall = flowList + "Boundary/NAME/";
  for (const Axis axis : allAxes) {
    table.insert(
        table.end(),
        {{flowList + "Force " + nameOf(axis), "formula", "",
          "On a unit of volume: buoyancy, or the drag of a porous bed.",
          [=](Case& c, const Entry& e) { c.problem.flow->force[axis] = formulaOf(c, e); }},
         {flowList + "Initial Velocity " + nameOf(axis), "formula", "",
          "At Time/Start; 0 if not given.",
          [=](Case& c, const Entry& e) { c.problem.flow->initialVelocity[axis] = formulaOf(c, e); },
          unlessInTime},
         {wall + "Velocity " + nameOf(axis), "formula", "",
          "A wall without a condition is at rest.", [=](Case& c, const Entry& e) {
            flowConditionFor(c, e, Kind::Velocity).velocity[axis] = formulaOf(c, e);
          }}});
  }
  table.insert(
      table.end(),
      {{wall + "Inflow", "formula", "",
        "The volume in a unit of time, with the developed profile of a straight inlet.",
        [](Case& c, const Entry& e) {
          flowConditionFor(c, e, Kind::Inflow).value = formulaOf(c, e);
        }},
       {wall + "Pressure", "formula", "",
        "An open end, through which a developed flow passes unchanged.",
        [](Case& c, const Entry& e) {
          flowConditionFor(c, e, Kind::Pressure).value = formulaOf(c, e);
        }},
       {wall + "Slip", "bool", "", "No flow across and no shear, as on a line of symmetry.",
        [](Case& c, const Entry& e) {
          if (valueOf<bool>(e)) flowConditionFor(c, e, Kind::Slip);
        }}});
}

}  // namespace Stroma::detail
