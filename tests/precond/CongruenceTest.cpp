// Elements that share a factor.

#include "Stroma_Preconditioner.hpp"
#include "TpetraSupport.hpp"
#include "detail/Stroma_Congruence.hpp"

namespace Stroma::test {
namespace {

int unmatchedOf(const detail::Form& form) {
  std::vector<bool> isCoupled;
  for (const detail::Link& link : form.layout().links()) isCoupled.push_back(!link.isWall());
  std::vector<const detail::Element*> elements;
  for (const detail::Element& element : form.layout().elements()) elements.push_back(&element);
  const detail::FaceUnknowns faces(form, isCoupled);
  detail::Congruence congruence(faces, 0, elements);
  int count = 0;
  for (const detail::Element* element : elements) count += congruence.find(*element) ? 0 : 1;
  return count;
}

/// Skeleton must stay exact, with so many factors.
void expectOrbits(const std::string& deck, const Options& options, int orbits) {
  SCOPED_TRACE(deck);
  const Problem problem = caseOf('{' + deck + '}').problem;
  const auto op = Teuchos::rcp(new Operator(problem, makeMesh(problem, options.mesh), world()));
  if (world()->getSize() == 1) {
    EXPECT_EQ(unmatchedOf(*op->form()), orbits);
  }
  Preconditioner preconditioner(op, "Skeleton");
  preconditioner.compute();
  const MultiVector x = irregular(*op, 1);
  EXPECT_LT(relativeDistance(image(preconditioner, image(*op, x)), x), 1e-8);
}

TEST(Congruence, FindsTheOrbitsOfASquaresSymmetries) {
  const Options grid = onMesh(MeshType::P, 5, 5);
  const std::string square = "Epsilon: 0.3, Domain: [-1, 1, -1, 1], ";
  // Corners, edges and the inside.
  expectOrbits(square + "Reaction: 1", grid, 3);
  expectOrbits(square + "Fields: {A: {Source: 9*B}, B: {Source: -9*A}}", grid, 3);
  // An eighth of the square, a half, and the whole.
  expectOrbits(square + "Reaction: 1 + x^2 + y^2 + x^2*y^2", grid, 6);
  expectOrbits(square + "Reaction: 2 + x", grid, 10);
  expectOrbits(square + "Reaction: 3 + x + y/exp(1)", grid, 25);
  // A flow tells left from right; each of three columns has an edge and an inside.
  expectOrbits(square + "Velocity X: 1", grid, 6);
}

TEST(Congruence, FindsTheSectorsOfADisk) {
  // A core, and a ring of four patches with two needles each.
  expectOrbits("Epsilon: 1e-3, Curves: {wall: {Circle: [0, 0, 1]}}", onMesh(MeshType::RP, 6), 4);
}

TEST(Congruence, TellsWallsOfDifferentKindsApart) {
  expectOrbits("Epsilon: 0.3, Boundary: {Left: {Neumann: 0}}", onMesh(MeshType::P, 4, 2), 2);
}

}  // namespace
}  // namespace Stroma::test
