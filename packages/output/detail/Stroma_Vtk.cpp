#include <boost/predef/other/endian.h>
#include <fmt/format.h>

#include <array>
#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cstdint>
#include <iterator>

#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/Stroma_Writers.hpp"

namespace Stroma::detail {
namespace {

constexpr std::uint8_t lagrangeQuadrilateral = 70;

/// VTK interpolates on equidistant nodes, which amplifies round-off by about 2^order along each
/// axis. An element of a higher degree is split into cells of this order.
constexpr int highestOrder = 16;
/// Whatever its degree, a curved element needs this order to keep its shape.
constexpr int orderOfCurved = 10;

/// The grid positions of a cell's nodes in VTK's order: corners, edges, interior.
std::vector<std::array<int, 2>> nodeOrder(int order) {
  std::vector<std::array<int, 2>> nodes{{0, 0}, {order, 0}, {order, order}, {0, order}};
  for (int i = 1; i < order; ++i) nodes.push_back({i, 0});
  for (int j = 1; j < order; ++j) nodes.push_back({order, j});
  for (int i = 1; i < order; ++i) nodes.push_back({i, order});
  for (int j = 1; j < order; ++j) nodes.push_back({0, j});
  for (int j = 1; j < order; ++j) {
    for (int i = 1; i < order; ++i) nodes.push_back({i, j});
  }
  return nodes;
}

/// The values of one field at the points, with the names of their arrays.
struct FieldArrays {
  std::string name;
  std::string prefix;  ///< of the other arrays. It ends in a space, which no field's name has.
  std::optional<Input> exact;
  const Field* field;
  const Field* owner;  ///< whose regions it has: itself, unless it is the shape of a mode
  std::vector<double> values{}, gradient{}, error{};
};

/// The arrays of a .vtu file. Cells share no points, as the field may jump between elements.
struct Piece {
  Piece(const Equations& equations, const Result& result) : flow(equations.flow()) {
    for (const Coefficients& field : equations) {
      const std::optional<ExactSolution>& exact = field.given->exact[field.given->field];
      const Field* own = &result.fields[fields.size()].field;
      fields.push_back(
          {field.name(), hasNamedFields(equations) ? field.name() + ' ' : "",
           exact ? std::optional(exactInput(exact->u, field.given->list)) : std::nullopt, own,
           own});
      if (field.name() == velocityName) velocityName = "flow velocity";
    }
    for (std::size_t number = 0; number < result.modes.size(); ++number) {
      const Mode& mode = result.modes[number];
      for (const std::vector<Field>* part : {&mode.real, &mode.imag}) {
        for (std::size_t k = 0; k < part->size(); ++k) {
          const std::string name = fmt::format("{}mode {}{}", fields[k].prefix, number + 1,
                                               part == &mode.imag ? " imag" : "");
          fields.push_back({name, name + ' ', std::nullopt, &(*part)[k], &result.fields[k].field});
        }
      }
    }
  }

  void addElement(const Result& result, const Element& element);

  /// Calls `use(section, name, components, values)` for the arrays that a .pvtu file lists too.
  template <class Use>
  void forEachField(Use use) const {
    for (const FieldArrays& field : fields) {
      use("PointData", field.name, 1, field.values);
      use("PointData", field.prefix + "gradient", 3, field.gradient);
      if (field.exact) use("PointData", field.prefix + "error", 1, field.error);
    }
    if (flow) use("PointData", velocityName, 3, velocity);
    use("CellData", "residual", 1, residual);
    use("CellData", "rank", 1, rank);
    use("CellData", "element", 2, index);
    use("CellData", "degree", 2, degree);
    use("CellData", "region", 1, region);
    use("CellData", "boundary", 4, boundary);
    use("Points", "points", 3, points);
  }

  std::vector<FieldArrays> fields;
  std::optional<int> flow;
  std::string velocityName = "velocity";
  std::vector<double> points, velocity, residual;
  std::vector<std::int64_t> rank, index, degree, region, boundary, connectivity, offsets;
  std::vector<std::uint8_t> types;
};

void Piece::addElement(const Result& result, const Element& element) {
  const Layout& layout = result.field.layout();
  const Cell shape = layout.cellOf(element);
  const Fan* fan = layout.patchwork().fanOf(shape.patch);
  const int least = fan != nullptr                             ? std::max(fan->power, orderOfCurved)
                    : layout.patchwork().isCurved(shape.patch) ? orderOfCurved
                                                               : 2;
  const int order = std::clamp(std::max(element.rows, element.cols) - 1, least, highestOrder);
  PerAxis<int> cells;
  Grid grid;
  std::vector<ModeTables> modes;
  for (const Axis axis : allAxes) {
    const Interval& interval = shape[axis];
    cells[axis] = interval.degree <= highestOrder ? 1 : (interval.degree + 7) / 8;
    std::vector<double> reference(cells[axis] * order + 1);
    entries(reference).setLinSpaced(-1, 1);
    grid[axis] = pointsOf(interval, reference);
    modes.emplace_back(interval.modes(), reference);
  }
  const CellMap map(layout.patchwork(), shape, grid);
  std::vector<std::size_t> nodes;  // of the grid, in the order of the cells' points
  const PerAxis<long long> place = layout.cells().labelOf(element.cell);
  PerSide<std::int64_t> boundaries{{none, none, none, none}};
  const auto isFluid = [&](int number) { return flow && fields[*flow].field->livesIn(number); };
  for (const Link& link : layout.linksOf(element)) {
    const bool endsFluid =
        link.isBorder() && isFluid(layout.regionOf(element)) && !isFluid(layout.regionAcross(link));
    boundaries[link.side] = link.isWall() || endsFluid ? link.boundary : none;
  }

  for (int cell = 0; cell < cells[Axis::X] * cells[Axis::Y]; ++cell) {
    for (auto [i, j] : nodeOrder(order)) {
      i += order * (cell / cells[Axis::Y]);
      j += order * (cell % cells[Axis::Y]);
      connectivity.push_back(static_cast<std::int64_t>(connectivity.size()));
      const std::size_t node = nodes.emplace_back(i * grid[Axis::Y].size() + j);
      const Planar point = planar(map.sites()[node]);
      points.insert(points.end(), {point.real(), point.imag(), 0});
    }
    offsets.push_back(static_cast<std::int64_t>(connectivity.size()));
    types.push_back(lagrangeQuadrilateral);
    residual.push_back(result.elementResiduals[element.number]);
    rank.push_back(layout.comm()->getRank());
    index.insert(index.end(), {place[Axis::X], place[Axis::Y]});
    region.push_back(layout.regionOf(element));
    const PerAxis<int> at{{cell / cells[Axis::Y], cell % cells[Axis::Y]}};
    for (const Side side : allSides)
      boundary.push_back(at[normalOf(side)] == (isUpper(side) ? cells[normalOf(side)] - 1 : 0)
                             ? boundaries[side]
                             : none);
    degree.insert(degree.end(), {element.rows - 1, element.cols - 1});
  }

  for (FieldArrays& field : fields) {
    auto [value, dx, dy, dxx, dxy, dyy] =
        derivativesOf(element.in(field.field->coefficients().data()), map, modes[0], modes[1], 1);
    if (layout.patchwork().hasApex(shape.patch) &&
        shape[Axis::X].lower.value() == 0) {  // the apex has no gradient
      dx.row(0) = dx.row(1);
      dy.row(0) = dy.row(1);
    }
    if (!field.owner->livesIn(layout.regionOf(element))) {
      for (Matrix* part : {&value, &dx, &dy}) part->setConstant(std::nan(""));
    }
    // Unchecked: an exact solution may be undefined at a corner, and NaN says so.
    const std::vector<double> exact =
        field.exact ? field.exact->unchecked(map.sites()) : std::vector<double>();
    for (const std::size_t node : nodes) {
      field.values.push_back(value.data()[node]);
      field.gradient.insert(field.gradient.end(), {dx.data()[node], dy.data()[node], 0});
      if (field.exact) field.error.push_back(value.data()[node] - exact[node]);
    }
  }
  for (std::size_t i = velocity.size() / 3; flow && i < connectivity.size(); ++i)
    velocity.insert(velocity.end(), {fields[*flow].values[i], fields[*flow + 1].values[i], 0});
}

template <class Value>
std::string attributesOf(const std::string& name, int components,
                         const std::vector<Value>& /*values*/) {
  const char* type = std::is_same_v<Value, double> ? "Float64"
                     : sizeof(Value) == 1          ? "UInt8"
                                                   : "Int64";
  return fmt::format(R"(type="{}" Name="{}"{})", type, name,
                     components > 1 ? fmt::format(R"( NumberOfComponents="{}")", components) : "");
}

/// In base 64, after the count of its bytes.
template <class Value>
void writeArray(std::ostream& out, const std::string& name, int components,
                const std::vector<Value>& values) {
  using boost::archive::iterators::base64_from_binary, boost::archive::iterators::transform_width;
  using Base64 = base64_from_binary<transform_width<std::string::const_iterator, 6, 8>>;
  const std::uint64_t size = values.size() * sizeof(Value);
  std::string bytes(reinterpret_cast<const char*>(&size), sizeof size);
  if (size > 0) bytes.append(reinterpret_cast<const char*>(values.data()), size);
  out << "<DataArray " << attributesOf(name, components, values) << R"( format="binary">)";
  std::copy(Base64(bytes.cbegin()), Base64(bytes.cend()), std::ostreambuf_iterator<char>(out));
  out << std::string((3 - bytes.size() % 3) % 3, '=') << "</DataArray>\n";
}

void writeHeader(std::ostream& out, const std::string& type) {
  out << "<?xml version=\"1.0\"?>\n"
      << fmt::format(R"(<VTKFile type="{}" version="1.0" byte_order="{}" header_type="UInt64">)",
                     type, BOOST_ENDIAN_BIG_BYTE != 0 ? "BigEndian" : "LittleEndian")
      << "\n<" << type << ">\n";
}

/// What the numbers of boundaries and regions stand for, and whether `element` holds grid indices.
/// Each text is its bytes and a zero, as meshio refuses a file that holds a String array.
void writeNames(std::ostream& out, const Mesh& mesh) {
  const auto write = [&](const char* name, const Names& texts) {
    std::string codes;
    for (const std::string& text : texts) {
      for (const unsigned char byte : text) codes += fmt::format("{} ", static_cast<int>(byte));
      codes += "0 ";
    }
    out << fmt::format(
               R"(<DataArray type="UInt8" Name="{}" NumberOfTuples="{}" format="ascii">{}</DataArray>)",
               name, std::count(codes.begin(), codes.end(), ' '), codes)
        << '\n';
  };
  out << "<FieldData>\n";
  write("boundaries", mesh.cells().patchwork().boundaries().parts);
  write("regions", mesh.cells().patchwork().regions().parts);
  write("mesh", {mesh.cells().kindName()});
  if (const std::optional<Axis> axis = mesh.cells().patchwork().symmetryAxis())
    write("symmetry axis", {axis == Axis::X ? "X" : "Y"});
  out << "</FieldData>\n";
}

/// The three sections that hold fields, with `write(name, components, values)` for each field.
template <class Write>
void writeSections(std::ostream& out, const Piece& piece, const std::string& prefix, Write write) {
  for (const std::string section : {"PointData", "CellData", "Points"}) {
    out << '<' << prefix << section
        << (section == "PointData"
                ? fmt::format(R"( Scalars="{}" Vectors="{}")", piece.fields[0].name,
                              piece.flow ? piece.velocityName : piece.fields[0].prefix + "gradient")
                : "")
        << ">\n";
    piece.forEachField([&](const std::string& home, const auto&... field) {
      if (home == section) write(field...);
    });
    out << "</" << prefix << section << ">\n";
  }
}

}  // namespace

void writeVtu(std::ostream& out, const Equations& equations, const Result& result) {
  Piece piece(equations, result);
  for (const Element& element : result.field.layout().elements()) piece.addElement(result, element);
  writeHeader(out, "UnstructuredGrid");
  writeNames(out, result.field.mesh());
  out << fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n",
                     piece.connectivity.size(), piece.types.size());
  writeSections(out, piece, "", [&](const auto&... field) { writeArray(out, field...); });
  out << "<Cells>\n";
  writeArray(out, "connectivity", 1, piece.connectivity);
  writeArray(out, "offsets", 1, piece.offsets);
  writeArray(out, "types", 1, piece.types);
  out << "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

void writePvd(std::ostream& out, const std::vector<std::pair<double, std::string>>& files) {
  writeHeader(out, "Collection");
  for (const auto& [time, file] : files)
    out << fmt::format(R"(<DataSet timestep="{}" file="{}"/>)", time, xmlText(file)) << '\n';
  out << "</Collection>\n</VTKFile>\n";
}

void writePvtu(std::ostream& out, const Equations& equations, const Result& result,
               const std::vector<std::string>& pieces) {
  writeHeader(out, "PUnstructuredGrid");
  writeSections(out, Piece(equations, result), "P", [&](const auto&... field) {
    out << "<PDataArray " << attributesOf(field...) << "/>\n";
  });
  for (const std::string& piece : pieces) out << "<Piece Source=\"" << xmlText(piece) << "\"/>\n";
  out << "</PUnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace Stroma::detail
