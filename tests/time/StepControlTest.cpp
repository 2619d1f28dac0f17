// The step control by itself, on errors that follow from a known derivative.

#include <cmath>

#include "Support.hpp"
#include "detail/Stroma_StepControl.hpp"

namespace Stroma::test {
namespace {

using detail::StepControl;

/// A formula of the order q errs by (ωΔt)^(q + 1) on a wave.
StepControl::Errors errorsOnWave(const StepControl& control, double omega, double tolerance) {
  StepControl::Errors errors{};
  for (int i = 0; i < 3; ++i) {
    const int order = control.order() + i - 1;
    errors[i] = order < 1 ? HUGE_VAL : std::pow(omega * control.length(), order + 1) / tolerance;
  }
  return errors;
}

TEST(SerialStepControl, ClimbsToTheHighestOrderAndHoldsAStepThatIsNearlyTheLongest) {
  StepControl control(1e-8, 5);
  int changes = 0;
  for (int step = 0; step < 1000; ++step) {
    const double length = control.length();
    const StepControl::Errors errors = errorsOnWave(control, 1, 1e-6);
    ASSERT_TRUE(StepControl::accepts(errors));
    control.afterSuccess(errors);
    changes += control.length() != length ? 1 : 0;
  }
  EXPECT_EQ(control.order(), 5);
  EXPECT_GT(control.length(), 0.1 / 2.1);
  EXPECT_LE(control.length(), 0.1);
  EXPECT_LT(changes, 25);
}

TEST(SerialStepControl, ShrinksUntilAStepIsAccepted) {
  StepControl control(1, 5);
  int rejections = 0;
  for (; !StepControl::accepts(errorsOnWave(control, 1e3, 1e-4)); ++rejections)
    control.afterError(errorsOnWave(control, 1e3, 1e-4));
  EXPECT_LE(rejections, 8);  // five powers of ten
  EXPECT_GT(control.length(), 1e-6);
}

TEST(SerialStepControl, MeetsATimeInEqualStepsWithinTheLongest) {
  StepControl control(1, 5);
  double distance = 1;
  for (int step = 0; step < 4; ++step) {
    const double length = control.lengthTowards(distance, 0.3, 0);
    EXPECT_DOUBLE_EQ(length, 0.25);
    distance -= length;
  }
}

TEST(SerialStepControl, KeepsAHighOrderFromTurningAModeTooFar) {
  StepControl control(1e-6, 5);
  for (int step = 0; step < 300; ++step) {
    const double length = control.lengthTowards(1e6, HUGE_VAL, 100);
    EXPECT_TRUE(control.order() < 3 || 100 * length < 1) << step;
    control.afterSuccess(errorsOnWave(control, 1, 1e-8));
  }
}

}  // namespace
}  // namespace Stroma::test
