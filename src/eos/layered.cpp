#include "eos/layered.hpp"

#include <algorithm>
#include <cmath>

#include "tartini/support/numbers.hpp"

namespace tartini::eos {
namespace {

class ExactPieces final : public Layered {
 public:
  explicit ExactPieces(const Pieces& pieces) : K_(pieces.K), gammas_(pieces.gammas) {
    surface_.exponent = 1 / (gammas_[0] - 1);
    const Table table = tabulate(pieces);  // it ends where the smoothed fluid does
    why_it_ends_ = table.why_it_ends;
    limit_ = 20;
    for (int k = 0; k < count(pieces.dividers); ++k) {
      const double n = pieces.dividers[k];
      const double gamma = gammas_[k];
      Start start{n, K_ * std::pow(n, gamma - 1), 0};
      if (k == 0) {
        start.excess = gamma / (gamma - 1) * start.temperature;
      } else {
        const Start& below = starts_.back();
        const double step = std::log(n / below.n);
        const double growth = std::expm1((gamma - 1) * step);
        start.temperature = below.temperature * (1 + growth);
        start.excess =
            below.excess + gamma * below.temperature * (gamma == 1 ? step : growth / (gamma - 1));
      }
      if (!(n * start.temperature < table.rows.back().p)) {
        break;
      }
      starts_.push_back(start);
      edges_.push_back(std::log1p(start.excess));
    }
    double lower = edges_.empty() ? 0 : edges_.back();
    for (int halving = 0; halving < 200; ++halving) {  // a piece with gamma < 1 is NaN past its end
      const double middle = (lower + limit_) / 2;
      (state(middle).p < table.rows.back().p ? lower : limit_) = middle;
    }
  }

  [[nodiscard]] State at(double log_enthalpy) const override { return state(log_enthalpy); }
  [[nodiscard]] bool is_analytic() const override { return true; }

 private:
  /// Where a piece begins.
  struct Start {
    double n;
    double temperature;  // p / n
    double excess;       // h - 1
  };

  [[nodiscard]] State state(double log_enthalpy) const {
    const auto piece = std::ranges::lower_bound(edges_, log_enthalpy) - edges_.begin();
    const double gamma = gammas_[piece];
    const double excess = std::expm1(log_enthalpy);
    double temperature = excess * (gamma - 1) / gamma;
    double n = 0;
    if (piece == 0) {
      n = std::pow(temperature / K_, 1 / (gamma - 1));
    } else {
      const Start& start = starts_[piece - 1];
      const double rise = (excess - start.excess) / (gamma * start.temperature);
      temperature = start.temperature * (1 + (gamma - 1) * rise);
      n = start.n * std::exp(gamma == 1 ? rise : std::log1p((gamma - 1) * rise) / (gamma - 1));
    }
    const double c2 = gamma * temperature / (1 + excess);
    return {.rest_density = n,
            .rho = n * (1 + excess - temperature),
            .p = n * temperature,
            .log_enthalpy = log_enthalpy,
            .c2 = c2,
            .e = gamma - 1 - c2,
            .gamma = gamma};
  }

  double K_;
  std::vector<double> gammas_;
  std::vector<Start> starts_;
};

}  // namespace

LayeredPtr layered(const Pieces& pieces) { return std::make_shared<ExactPieces>(pieces); }

const std::vector<double>& edges_of(const Barotrope& fluid) {
  static const std::vector<double> none;
  const auto* const layers = dynamic_cast<const Layered*>(&fluid);
  return layers != nullptr ? layers->edges() : none;
}

Layer::Layer(const Barotrope& fluid, double log_enthalpy) {
  const std::vector<double>& edges = edges_of(fluid);
  const auto above = std::ranges::lower_bound(edges, log_enthalpy);
  lowest = above == edges.begin() ? 0 : above[-1];
  highest = above == edges.end() ? fluid.limit() : *above;
}

double Layer::clamp(double log_enthalpy) const {
  const double above_lowest = lowest > 0 ? std::nextafter(lowest, highest) : 0;
  return std::clamp(log_enthalpy, above_lowest, highest);
}

}  // namespace tartini::eos
