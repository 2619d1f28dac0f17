#include <gtest/gtest.h>

#include <Tpetra_Core.hpp>

#include "Support.hpp"

Stroma::Comm Stroma::test::world() { return Tpetra::getDefaultComm(); }

Stroma::Comm Stroma::test::alone() { return world()->split(world()->getRank(), 0); }

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const Tpetra::ScopeGuard guard(&argc, &argv);
  return RUN_ALL_TESTS();
}
