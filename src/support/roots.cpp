#include "tartini/support/roots.hpp"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>
#include <cstdint>

namespace tartini {

double find_root(const std::function<double(double)>& function, double lower, double upper) {
  std::uintmax_t iterations = 200;
  const auto [left, right] = boost::math::tools::toms748_solve(
      function, lower, upper, boost::math::tools::eps_tolerance<double>(), iterations);
  return (left + right) / 2;
}

double find_maximum(const std::function<double(double)>& function, double lower, double upper) {
  constexpr int bits = 22;
  const auto negative = [&](double x) { return -function(x); };
  return boost::math::tools::brent_find_minima(negative, lower, upper, bits).first;
}

}  // namespace tartini
