#include "detail/Stroma_History.hpp"

#include <algorithm>

#include "detail/Stroma_Streams.hpp"

namespace Stroma::detail {

void History::push(double time, std::vector<double> x) {
  times.push_front(time);
  values.push_front(std::move(x));
  if (size() <= highestOrder + 1) return;
  times.pop_back();
  values.pop_back();
}

std::vector<double> History::extrapolated(int degree, double time, double alpha,
                                          double beta) const {
  std::vector<double> sum(values[0].size());
  for (int i = 0; i <= degree; ++i) {
    double lagrange = 1;
    double logarithmicSlope = 0;
    for (int j = 0; j <= degree; ++j) {
      if (j == i) continue;
      lagrange *= (time - times[j]) / (times[i] - times[j]);
      logarithmicSlope += 1 / (time - times[j]);
    }
    combine(1, sum.data(), lagrange * (alpha + beta * logarithmicSlope), values[i].data(),
            sum.data(), sum.size());
  }
  return sum;
}

double History::shiftOf(int order, double length) const {
  double sum = 0;
  for (int k = 1; k <= std::min(order, size()); ++k) sum += 1.0 / k;
  return sum / length;
}

std::vector<double> History::pastOf(int order, double time, double shift) const {
  return extrapolated(std::min(order, size() - 1), time, shift, -1);
}

void History::startAfresh() {
  values.resize(1);
  times = {0};
}

void History::dropNewest() {
  times.pop_front();
  values.pop_front();
}

}  // namespace Stroma::detail
