#include <cmath>
#include <cstdlib>
#include <random>

#include "RandomShapes.hpp"
#include "Support.hpp"
#include "detail/Stroma_Quadrature.hpp"
#include "detail/Stroma_Tiling.hpp"

namespace Stroma::test {
namespace {

using detail::Patchwork;

/// Of one region, or of all.
double areaOf(const Patchwork& patchwork, int region = -1) {
  const detail::Quadrature rule(24);
  Coordinates nodes;
  for (const double t : rule.nodes) nodes.emplace_back((1 + t) / 2);
  double area = 0;
  for (int patch = 0; patch < static_cast<int>(patchwork.patches().size()); ++patch) {
    EXPECT_GT(evenness(patchwork, patch), 0);
    if (region >= 0 && patchwork.patches()[patch].region != region) continue;
    const detail::Image image = patchwork.image(patch, {{nodes, nodes}});
    for (int i = 0; i < 24 * 24; ++i)
      area += rule.weights[i / 24] * rule.weights[i % 24] / 4 * image[i].jacobian();
  }
  return area;
}

std::shared_ptr<const Patchwork> patchesOf(const std::vector<Curve>& curves) {
  return Shape(curves).patchwork();
}

TEST(Shape, TakesFewPatchesForAFilm) {
  for (const double width : {1e-3, 1e-7}) {
    const auto plate = patchesOf(
        {Curve::polygon("wall", {0, 0, 1, 0, 1, 1, 0, 1}),
         Curve::polygon("film", {0.4, 0, 0.4 + width, 0, 0.4 + width, 1, 0.4, 1}).asRegion()});
    EXPECT_LE(plate->patches().size(), 12);
    EXPECT_NEAR(areaOf(*plate, 1) / width, 1, 1e-8);
  }
}

TEST(Shape, FindsANarrowNotchInAFormula) {
  for (const double width : {1e-3, 1e-6}) {
    const Curve floor =
        Curve::parametric("floor", "t", "5*w*exp(-((t - 0.37)/w)^2)", 0, 1, {{"w", width}});
    const double area =
        areaOf(*patchesOf({floor, Curve::points("rest", {1, 0, 1, 1, 0, 1, 0, 0})}));
    EXPECT_NEAR(area, 1 - 5 * width * width * std::sqrt(M_PI), 1e-13);
  }
}

TEST(Shape, TakesFewPatchesForSimpleDomains) {
  const auto disk = patchesOf({Curve::circle("wall", 3, 4, 2)});
  EXPECT_EQ(disk->patches().size(), 5);
  EXPECT_NEAR(areaOf(*disk), 4 * M_PI, 1e-13);
  EXPECT_EQ(patchesOf({lShape()})->patches().size(), 3);
  EXPECT_EQ(patchesOf({Curve::polygon("wall", {0, 0, 0, 1, 30, 1, 30, 0})})->patches().size(), 1);
  EXPECT_EQ(patchesOf({Curve::polygon("wall", {0, 0, 1, 0, 0.5, 0.8})})->patches().size(), 3);
}

TEST(Shape, JoinsCurvesOfEveryKindInAnyOrderAndDirection) {
  const std::vector<std::pair<std::vector<Curve>, double>> cases{
      {{Curve::circle("pin", 2, 1, 0.25), Curve::arc("bend", 0, 0, 1, 0, 90),
        Curve::points("wall", {1, 0, 3, 0, 3, 2, 0, 2, 0, 1})},
       6 - M_PI / 4 - M_PI / 16},
      {{Curve::parametric("wall", "3*cos(t)", "sin(t)", 0, 2 * M_PI)}, 3 * M_PI},
      {{Curve::parametric("dome", "t", "sqrt(1 - t^2)", -1, 1),
        Curve::points("base", {1, 0, -1, 0})},
       M_PI / 2},
      {{Curve::parametric("roof", "t", "1 - abs(t)", -1, 1), Curve::arc("bowl", 0, 0, 1, 0, -180)},
       1 + M_PI / 2},
      {{Curve::arc("a", 0, -1, std::sqrt(2), 45, 135),
        Curve::arc("b", 0, 1, std::sqrt(2), -45, -135)},
       M_PI - 2},
      {{Curve::circle("outer", 0, 0, 1), Curve::arc("inner", 0, 0, 0.99, 10, 370)},
       M_PI * (1 - 0.99 * 0.99)},
      {{Curve::circle("outer", 0, 0, 1), Curve::circle("wire", 0.8, 0.55, 1e-4)},
       M_PI * (1 - 1e-8)}};
  for (const auto& [curves, area] : cases) EXPECT_NEAR(areaOf(*patchesOf(curves)), area, 1e-11);
}

TEST(Shape, KeepsRegionsApartEvenWhereTheyShareAWall) {
  const auto plate = patchesOf({Curve::polygon("wall", {0, 0, 4, 0, 4, 2, 0, 2}),
                                Curve::polygon("left", {0, 0, 1, 0, 1, 2, 0, 2}).asRegion(),
                                Curve::circle("coat", 2.5, 1, 0.6).asRegion(),
                                Curve::circle("bore", 2.5, 1, 0.3)});
  EXPECT_EQ(plate->boundaries().names(), (detail::Names{"wall", "bore"}));
  EXPECT_NEAR(areaOf(*plate, 1), 2, 1e-13);
  EXPECT_NEAR(areaOf(*plate, 2), 0.27 * M_PI, 1e-13);
}

TEST(Shape, KeepsItsPatchesBelowASize) {
  const auto fine = Shape({Curve::circle("wall", 0, 0, 1)}).patchwork(0.2);
  EXPECT_NEAR(areaOf(*fine), M_PI, 1e-12);  // a sum of 500,000 terms
  for (const detail::Patch& patch : fine->patches()) {
    for (const auto& [a, b] : {std::pair{0, 1}, {0, 2}, {1, 3}, {2, 3}})
      EXPECT_LE(std::abs(fine->vertices()[patch.vertices[a]] - fine->vertices()[patch.vertices[b]]),
                0.2);
  }
}

TEST(Shape, LocatesPointsOnWallsAndWithAllDigitsNearCorners) {
  const auto disk = patchesOf({Curve::circle("wall", 0, 0, 1)});
  for (int i = 0; i < 50; ++i) {
    const Point onWall{std::cos(i), std::sin(i)};
    EXPECT_LT(std::abs(detail::between(onWall, disk->pointAt(disk->require(onWall)))), 1e-14);
    EXPECT_FALSE(disk->locate({1.000001 * std::cos(i), 1.000001 * std::sin(i)}));
  }
  const auto ell = patchesOf({lShape()});
  const Point near{{1, -3e-25}, {1, -1e-25}};
  EXPECT_LT(std::abs(detail::between(near, ell->pointAt(ell->require(near)))), 1e-39);
}

TEST(Shape, RefusesBadCurvesWithTheirNamesAndThePoint) {
  const Curve square = Curve::polygon("box", {0, 0, 2, 0, 2, 2, 0, 2});
  const auto fails = [](const std::function<std::vector<Curve>()>& curves,
                        const std::string& text) {
    return refuses([&] { Shape{curves()}; }, text);
  };
  using Curves = std::vector<Curve>;
  EXPECT_TRUE(fails(
      [] {
        return Curves{Curve::polygon("bow", {0, 0, 1, 1, 1, 0, 0, 1})};
      },
      "Curves/bow\": it crosses itself at (0.5, 0.5)"));
  EXPECT_TRUE(fails(
      [&] {
        return Curves{square, Curve::circle("pin", 2, 1, 0.5)};
      },
      "pin\": at (2.353553391, 1.353553391) it lies outside the outline"));
  EXPECT_TRUE(fails(
      [] {
        return Curves{Curve::points("a", {0, 0, 1, 0, 1, 1}), Curve::points("b", {1, 1.001, 0, 0})};
      },
      "gap at its end (1, 1). The nearest loose end is that of \"b\" at (1, 1.001)"));
  EXPECT_TRUE(fails(
      [&] {
        return Curves{square, Curve::circle("far", 5, 5, 1)};
      },
      "outside the outline"));
  EXPECT_TRUE(fails(
      [&] {
        return Curves{square, Curve::circle("a", 1, 1, 0.5), Curve::circle("b", 1, 1, 0.2)};
      },
      "inside the hole \"a\""));
  EXPECT_TRUE(fails([&] { return Curves{square, Curve::points("fin", {1, 0.7, 3, 0.7})}; }, "fin"));
  EXPECT_TRUE(fails([] { return Curves{Curve::circle("dot", 1, 2, 0)}; },
                    "dot\": it has no length: it stays at (1, 2)"));
  EXPECT_TRUE(fails([] { return Curves{Curve::parametric("root", "t", "sqrt(t - 0.5)")}; },
                    "nan) at t = 0"));
  EXPECT_TRUE(fails([] { return Curves{Curve::parametric("c", "x", "t")}; }, "Curves/c/X"));
  EXPECT_TRUE(fails(
      [] {
        return Curves{
            Curve::parametric("heart", "(1 - cos(t))*cos(t)", "(1 - cos(t))*sin(t)", -M_PI, M_PI)};
      },
      "stops or jumps near"));
}

TEST(ShapeProperty, RandomDomainsAreMeshedWithPositiveJacobiansAndTheRightArea) {
  for (unsigned seed = 0; seed < trialsOr(200); ++seed) {
    SCOPED_TRACE(seed);
    const RandomShape shape(seed);
    EXPECT_NO_THROW(EXPECT_NEAR(areaOf(*patchesOf(shape.curves())) / shape.area, 1, 1e-12));
  }
}

// Each quarter of a square plate gets one of four parts, of a random size and turn.
TEST(ShapeProperty, RandomCoatsSlitsSharedArcsAndInsertsHaveTheRightAreas) {
  for (unsigned seed = 0; seed < trialsOr(100); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto between = [&](double low, double high) {
      return low + (high - low) * static_cast<double>(random() % 100000) / 100000;
    };
    const double radius = between(0.1, 0.7);
    const double coat = radius * std::pow(10, between(-6, -1));
    const double x = between(-1.1, -0.9);
    const std::complex<double> slit = std::polar(between(0.01, 0.8), between(0, M_PI));
    const double speck = std::pow(10, between(-6, -1));
    const double speckAt = between(0.3, 1.7);
    const double disk = between(0.2, 0.7);
    const double from = between(0, 360);
    const double sweep = between(20, 300);
    const std::complex<double> a = std::polar(disk, from * M_PI / 180);
    const std::complex<double> b = std::polar(disk, (from + sweep) * M_PI / 180);
    const std::complex<double> inside = std::polar(disk / 2, (from + sweep / 2) * M_PI / 180);
    ShapeOptions options;
    options.insides["sector"] = {1 + inside.real(), 1 + inside.imag()};
    const std::vector<Curve> curves{
        Curve::polygon("wall", {-2, -2, 2, -2, 2, 2, -2, 2}),
        Curve::circle("bore", x, -1, radius),
        Curve::circle("coat", x, -1, radius + coat).asRegion(),
        Curve::circle("speck", -speckAt, 1, speck).asRegion(),
        Curve::points("slit",
                      {1 - slit.real(), -1 - slit.imag(), 1 + slit.real(), -1 + slit.imag()}),
        Curve::circle("rim", 1, 1, disk).asBorder(),
        Curve::points("spokes", {1 + a.real(), 1 + a.imag(), 1, 1, 1 + b.real(), 1 + b.imag()})
            .asBorder()};
    std::shared_ptr<const Patchwork> plate;
    EXPECT_NO_THROW(plate = Shape(curves, options).patchwork());
    if (!plate) continue;
    EXPECT_LT(plate->patches().size(), 2000);
    EXPECT_NEAR(areaOf(*plate), 16 - M_PI * radius * radius, 1e-10);
    EXPECT_NEAR(areaOf(*plate, 1) / (M_PI * coat * (2 * radius + coat)), 1, 1e-7);
    EXPECT_NEAR(areaOf(*plate, 2) / (M_PI * speck * speck), 1, 1e-7);
    EXPECT_NEAR(areaOf(*plate, 3), M_PI * disk * disk * sweep / 360, 1e-12);
  }
}

}  // namespace
}  // namespace Stroma::test
