#include "detail/Stroma_Schema.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <type_traits>

#include "detail/Stroma_Conditions.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_InverseFactory.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

using Rows = std::vector<Parameter>;
using WhyIgnored = Parameter::WhyIgnored;

// Rows for the members of a Case. Their types and defaults come from the members themselves.

template <class Value>
std::pair<std::string, std::string> typeAndText(const Value& value) {
  if constexpr (std::is_same_v<Value, std::string>) {
    return {"string", value};
  } else if constexpr (std::is_arithmetic_v<Value>) {
    return {Teuchos::TypeNameTraits<Value>::name(), fmt::format("{}", value)};
  } else {
    return {"Array(" + typeAndText(typename Value::value_type{}).first + ')',
            value.empty() ? "" : fmt::format("{{{}}}", fmt::join(value, ", "))};
  }
}

template <class Member>
Parameter plain(const std::string& path, Member member, const std::string& meaning,
                WhyIgnored why = {}) {
  Case defaults;
  const auto [type, text] = typeAndText(member(defaults));
  return {
      path,          type, text, meaning, [member](Case& c, const Entry& e) { read(e, member(c)); },
      std::move(why)};
}

/// An enumeration, with `names` in its order.
template <class Member>
Parameter choice(const std::string& path, Member member, const Names& names,
                 const std::string& meaning) {
  Case defaults;
  return {path, "string", names[static_cast<int>(member(defaults))], meaning,
          [=](Case& c, const Entry& e) {
            using Enum = std::decay_t<decltype(member(c))>;
            member(c) = static_cast<Enum>(chooseName(e.path, valueOf<std::string>(e), names));
          }};
}

#define MEMBER(name) ([=](Case & c) -> auto& { return c.name; })

void addCurves(Rows& table) {
  const std::string list = "Problem/Curves/NAME/";
  table.insert(
      table.end(),
      {{list + "Points", "Array(double)", "", "x, y pairs: an open line."},
       {list + "Polygon", "Array(double)", "", "x, y pairs: a closed line."},
       {list + "Spline", "Array(double)", "",
        "x, y pairs: a smooth curve through them, closed if the last is the first."},
       {list + "File", "string", "",
        "Points from two columns of text; a relative path starts at the deck's folder."},
       {list + "Columns", "Array(string)", "",
        "The File's x and y, by their headers or by numbers from 1."},
       {list + "Closed", "bool", "", "Whether a straight line joins the last point to the first."},
       {list + "Circle", "Array(double)", "", "The centre's x and y, and the radius."},
       {list + "Arc", "Array(double)", "",
        "The centre's x and y, the radius, and from and to in degrees."},
       {list + "X", "formula", "", "x(t)."},
       {list + "Y", "formula", "", "y(t)."},
       {list + "Range", "Array(double)", "{0, 1}", "The first and the last t."},
       {list + "Region", "bool", "false", "This closed curve bounds a region, not a hole."},
       {list + "Border", "bool", "false", "This curve, open or closed, only parts regions."},
       {"Problem/Smooth Below",
        "double",
        "0",
        "Corners between straight edges that turn by fewer degrees are taken as points of a smooth "
        "curve.",
        {},
        [](const Case& c, const Entries&, const Entry&) {
          return c.problem.shape ? "" : "the domain is a rectangle";
        }},
       {"Problem/Regions/NAME/Inside", "Array(double)", "",
        "x, y pairs: the region is the parts of the domain that hold these points."}});
}

void addDomain(Rows& table) {
  const auto storePeriodic = [](Case& c, const Entry& e) {
    for (const std::string& name : valueOf<Names>(e))
      c.problem.periodic[allAxes[chooseName(e.path, name, {"X", "Y"})]] = true;
  };
  table.insert(
      table.end(),
      {{"Problem/Domain", "Array(double)", "",
        "x0, x1, y0, y1; the unit square if no domain is given.",
        [](Case& c, const Entry& e) {
          const auto ends = tupleOf<double>(e, 4);
          c.problem.domain = {ends[0], ends[1], ends[2], ends[3]};
        }},
       {"Problem/Mesh File", "string", "",
        "A Gmsh .msh file; a relative path starts at the deck's folder."},
       {"Problem/Periodic", "Array(string)", "",
        "X, Y or both: the axes along which a rectangle repeats.", storePeriodic},
       {"Problem/Symmetry Axis", "string", "",
        "X or Y: the domain is the section of a body of revolution about this axis.",
        [](Case& c, const Entry& e) {
          c.problem.symmetryAxis = allAxes[chooseName(e.path, valueOf<std::string>(e), {"X", "Y"})];
        }},
       {"Problem/Constants", "list", "",
        "Numbers that formulas and other numbers may use by name."}});
}

void addTables(Rows& table) {
  table.insert(
      table.end(),
      {{"Problem/Tables/NAME/Values", "Array(double)", "",
        "Pairs of an argument and a value, joined by straight lines. Formulas call NAME(...)."},
       {"Problem/Tables/NAME/File", "string", "",
        "The same from two columns of text; a relative path starts at the deck's folder."},
       {"Problem/Tables/NAME/Columns", "Array(string)", "",
        "The File's argument and value, by their headers or by numbers from 1."}});
}

void addTime(Rows& table) {
  table.insert(
      table.end(),
      {{"Time/End", "double", "", "With it the problem is unsteady, and is followed to this time.",
        [](Case& c, const Entry& e) { c.options.time.end = valueOf<double>(e); }},
       plain("Time/Start", MEMBER(options.time.start), "The time of the Initial Value.",
             unlessInTime),
       plain("Time/Outputs", MEMBER(options.time.outputs), "The times to report, besides End.",
             unlessInTime)});
}

void addMesh(Rows& table) {
  const Names types{"Automatic", "p", "rp", "hp"};
  const auto onlyFor = [=](const std::vector<MeshType>& users) -> WhyIgnored {
    return [=](const Case& c, const Entries&, const Entry&) {
      const MeshType type = c.options.mesh.type;
      return std::count(users.begin(), users.end(), type) != 0
                 ? ""
                 : "Mesh/Type is " + types[static_cast<int>(type)];
    };
  };
  const WhyIgnored fixed = onlyFor({MeshType::P, MeshType::RP, MeshType::HP});
  const WhyIgnored needles = onlyFor({MeshType::RP, MeshType::HP});
  const WhyIgnored graded = onlyFor({MeshType::HP});
  const WhyIgnored automatic = onlyFor({MeshType::Automatic});
  const auto adaptive = [=](const Case& c, const Entries& entries, const Entry& e) {
    return c.options.time.end ? "" : automatic(c, entries, e);
  };
  const auto whyNoDegree = [=](const Case& c, const Entries& entries, const Entry& e) {
    const auto& degrees = c.options.mesh.degrees;
    return degrees[Axis::X].empty() || degrees[Axis::Y].empty()
               ? fixed(c, entries, e)
               : "X Degrees and Y Degrees are given";
  };
  const auto whyNoElements = [=](const Case& c, const Entries& entries,
                                 const Entry& e) -> std::string {
    const MeshOptions& mesh = c.options.mesh;
    const auto isOverridden = [&](Axis axis) {
      return !mesh.breakpoints[axis].empty() &&
             (mesh.elements[axis] > 1 || !mesh.breakpoints[other(axis)].empty());
    };
    return isOverridden(Axis::X) || isOverridden(Axis::Y)
               ? "breakpoints take its place on their axis"
               : fixed(c, entries, e);
  };
  const auto storeSides = [](Case& c, const Entry& e) {
    if (c.problem.shape) {
      if (e.text != "{Left, Right, Bottom, Top}") c.options.mesh.layerWalls = valueOf<Names>(e);
      return;
    }
    c.options.mesh.layerSides.clear();
    for (const std::string& name : valueOf<Names>(e)) {
      c.options.mesh.layerSides.push_back(
          allSides[chooseName(e.path, name, {"Left", "Right", "Bottom", "Top"})]);
    }
  };
  table.insert(
      table.end(),
      {choice("Mesh/Type", MEMBER(options.mesh.type), types, "Automatic, p, rp or hp."),
       plain("Mesh/Tolerance", MEMBER(options.mesh.tolerance),
             "Automatic, and in time: the largest pointwise error over the largest |u|.", adaptive),
       plain("Mesh/Maximum Unknowns", MEMBER(options.mesh.maximumUnknowns),
             "Automatic: refinement gives up beyond this size.", automatic),
       {"Mesh/Maximum Seconds", "double", "",
        "Automatic, and in time: the run gives up after this time.",
        [](Case& c, const Entry& e) { read(e, c.options.mesh.maximumSeconds); }, adaptive},
       {"Mesh/Size", "double", "", "The longest side of a patch that is made from Curves.",
        [](Case& c, const Entry& e) { read(e, c.options.mesh.size); },
        [](const Case& c, const Entries& entries, const Entry&) {
          return c.problem.shape && entries.find("Problem/Mesh File") == nullptr
                     ? ""
                     : "the deck has no Curves";
        }},
       plain("Mesh/Degree", MEMBER(options.mesh.degree), "The polynomial degree W, from 2 to 64.",
             whyNoDegree),
       {"Mesh/Elements", "Array(int)", "{1, 1}",
        "Uniform cells along x and y; for rp and hp, those between the needles.",
        [](Case& c, const Entry& e) {
          const auto counts = tupleOf<int>(e, 2);
          c.options.mesh.elements = {{counts[0], counts[1]}};
        },
        whyNoElements},
       {"Mesh/Layer Sides", "Array(string)", "{Left, Right, Bottom, Top}",
        "rp and hp: the sides or boundaries that get a needle.", storeSides, needles},
       plain("Mesh/Kappa", MEMBER(options.mesh.kappa),
             "rp and hp: a needle is kappa W eps / sqrt(a) wide.", needles),
       plain("Mesh/Levels", MEMBER(options.mesh.levels), "hp: how often a needle is split again.",
             graded),
       plain("Mesh/Grading", MEMBER(options.mesh.grading), "hp: the ratio of successive splits.",
             graded)});
  for (const Axis axis : allAxes) {
    table.push_back(plain("Mesh/" + nameOf(axis) + " Breakpoints",
                          MEMBER(options.mesh.breakpoints[axis]),
                          "Your own cells, ends included. An Automatic mesh starts from them."));
    table.push_back(plain("Mesh/" + nameOf(axis) + " Degrees", MEMBER(options.mesh.degrees[axis]),
                          "A degree for each interval, needles included.", fixed));
  }
}

void addSolver(Rows& table) {
  const auto iterative = [](const Case& c, const Entries&, const Entry&) {
    return c.options.solver.method == Method::Direct ? "Solver/Method is Direct" : "";
  };
  const auto ifpack2 = [=](const Case& c, const Entries& entries, const Entry& e) {
    return boost::istarts_with(c.options.solver.preconditioner, "Ifpack2")
               ? iterative(c, entries, e)
               : "the preconditioner is not Ifpack2's";
  };
  const auto unlessBelosHas = [](const std::string& name) {
    return [=](const Case& c, const Entries&, const Entry&) {
      return c.options.solver.belos.isParameter(name) ? "Solver/Belos/" + name + " is given" : "";
    };
  };
  table.insert(
      table.end(),
      {choice("Discretization/Functional", MEMBER(options.solver.functional),
              {"Scaled", "Published"}, "Scaled or Published."),
       plain("Discretization/Conforming", MEMBER(options.solver.conforming),
             "Correct the solution to be continuous across edges."),
       choice("Solver/Method", MEMBER(options.solver.method), {"CG", "Direct"}, "CG or Direct."),
       plain("Solver/Preconditioner", MEMBER(options.solver.preconditioner),
             fmt::format("{}, or Ifpack2 TYPE.", fmt::join(inverseNames(), ", ")), iterative),
       plain("Solver/Tolerance", MEMBER(options.solver.tolerance),
             "The largest coefficient of the preconditioned residual over that of the solution.",
             unlessBelosHas("Convergence Tolerance")),
       plain("Solver/Maximum Iterations", MEMBER(options.solver.maximumIterations),
             "For each solve.", unlessBelosHas("Maximum Iterations")),
       plain("Solver/Diagonal Scaling", MEMBER(options.solver.diagonalScaling),
             "Give Ifpack2 the matrix scaled to a unit diagonal.", ifpack2),
       {"Solver/Belos", "list", "", "Passed on to Belos."},
       {"Solver/Ifpack2", "list", "", "Passed on to Ifpack2.", {}, ifpack2}});
}

void addOutput(Rows& table) {
  const auto sampling = [](const Case& c, const Entries&, const Entry&) {
    return c.outputs.samples.empty() ? "Output/Samples is not given" : "";
  };
  const auto onGrid = [=](const Case& c, const Entries& entries, const Entry& e) {
    return c.outputs.sampleLine.empty() ? sampling(c, entries, e) : "Output/Sample Line is given";
  };
  table.insert(
      table.end(),
      {plain("Output/Probes", MEMBER(outputs.probes),
             "x, y pairs at which the summary gives u and its gradient."),
       plain("Output/Summary", MEMBER(outputs.summary), "A file for the summary, as JSON."),
       plain("Output/VTK", MEMBER(outputs.vtk),
             "A .vtu file for ParaView; a .pvtu file on several ranks."),
       plain("Output/Samples", MEMBER(outputs.samples),
             "A CSV file of u and its gradient on a grid or a line."),
       plain("Output/Wall Samples", MEMBER(outputs.wallSamples),
             "A CSV file of u and du/dn along the walls."),
       plain("Output/History", MEMBER(outputs.history),
             "A CSV file with the probes, integrals and influxes of each step.", unlessInTime),
       {"Output/History From", "double", "",
        "The first time in the History; the first of Time/Outputs if not given, or else "
        "Time/Start.",
        [](Case& c, const Entry& e) { c.outputs.historyFrom = valueOf<double>(e); },
        [](const Case& c, const Entries& entries, const Entry& e) {
          return c.outputs.history.empty() ? "Output/History is not given"
                                           : unlessInTime(c, entries, e);
        }},
       {"Output/Sample Line", "Array(double)", "",
        "x0, y0, x1, y1: sample from one point to the other.",
        [](Case& c, const Entry& e) { c.outputs.sampleLine = tupleOf<double>(e, 4); }, sampling},
       {"Output/Sample Grid", "Array(double)", "",
        "x0, x1, y0, y1: sample this box; the domain if not given.",
        [](Case& c, const Entry& e) { c.outputs.sampleGrid = tupleOf<double>(e, 4); }, onGrid},
       plain("Output/Sample Counts", MEMBER(outputs.sampleCounts),
             "Points along x and y; a line takes the first.", sampling),
       plain("Output/Matrix Market", MEMBER(outputs.matrixMarket),
             "NAME.mtx for the matrix; the right-hand side goes to NAME_rhs.mtx."),
       {"Study",
        "list",
        "",
        "For stroma-study: paths of parameters with arrays of values, and Cases, Report, CSV and "
        "JSON.",
        {},
        [](const Case&, const Entries&, const Entry&) {
          return "only stroma-study reads the Study list";
        }}});
}

#undef MEMBER

}  // namespace

const std::vector<Parameter>& schema() {
  static const Rows table = [] {
    Rows rows;
    for (const auto add : {addTermRows, addFlowRows, addQuestionRows, addDomain, addCurves,
                           addTables, addTime, addMesh, addSolver, addOutput})
      add(rows);
    return rows;
  }();
  return table;
}

}  // namespace Stroma::detail
