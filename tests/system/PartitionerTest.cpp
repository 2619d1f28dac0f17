#include <clocale>

#include "Domains.hpp"
#include "Support.hpp"
#include "detail/Stroma_Partitioner.hpp"

namespace Stroma::test {
namespace {

std::vector<int> ownersOfDisk() {
  return detail::partition(makeMesh(disk(1), onMesh(MeshType::P, 2, 40).mesh).cells(), 7);
}

TEST(SerialPartitioner, GivesTheSamePartsEveryTime) {
  const std::vector<int> first = ownersOfDisk();
  for (int round = 0; round < 5; ++round) EXPECT_EQ(ownersOfDisk(), first);
}

TEST(SerialPartitioner, IsNotMovedByADecimalComma) {
  const std::vector<int> expected = ownersOfDisk();
  if (std::setlocale(LC_NUMERIC, "comma") == nullptr) GTEST_SKIP() << "the locale is missing";
  testing::internal::CaptureStderr();
  EXPECT_EQ(ownersOfDisk(), expected);
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_EQ(Formula("0.5*x")(3, 0), 1.5);
  std::setlocale(LC_NUMERIC, "C");
}

}  // namespace
}  // namespace Stroma::test
