#include <filesystem>
#include <fstream>

#include "Support.hpp"
#include "detail/Stroma_Memory.hpp"

namespace Stroma::test {
namespace {

TEST(ControlGroups, LeaveTheirLimitLessWhatIsInUse) {
  const std::string root = testing::TempDir() + "stroma-groups-" + std::to_string(getpid());
  const auto write = [&](const std::string& file, const std::string& text) {
    std::filesystem::create_directories(std::filesystem::path(root + file).parent_path());
    std::ofstream(root + file) << text << '\n';
  };
  write("/proc/self/cgroup", "0::/job:7/step");
  write("/sys/fs/cgroup/job:7/step/memory.max", "max");
  write("/sys/fs/cgroup/job:7/memory.max", "1000");
  write("/sys/fs/cgroup/job:7/memory.current", "700");
  write("/sys/fs/cgroup/job:7/memory.stat", "anon 600\ninactive_file 100");
  EXPECT_EQ(detail::freeInControlGroups(root), 400);

  write("/proc/self/cgroup", "5:cpu:/\n4:memory:/a:b");
  write("/sys/fs/cgroup/memory/a:b/memory.limit_in_bytes", "900");
  write("/sys/fs/cgroup/memory/a:b/memory.usage_in_bytes", "50");
  EXPECT_EQ(detail::freeInControlGroups(root), 850);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace Stroma::test
