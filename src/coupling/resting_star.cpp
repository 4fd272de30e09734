#include "tartini/coupling/resting_star.hpp"

namespace tartini::coupling {

RestingStar::RestingStar(const linear::Slice& pushed)
    : start_(pushed.history().start()),
      slice_(pushed.history().at_rest(), linear::Phase::whole, pushed.resolution()),
      workspace_(slice_),
      solver_(start_) {}

linear::Operator& RestingStar::equations(Multipole mode) {
  std::unique_ptr<linear::Operator>& known = operators_[mode];
  if (!known) {
    known = linear::Operator::make(slice_, mode);
  }
  return *known;
}

linear::InitialMode RestingStar::mode(Multipole multipole, const linear::Shape& shape) {
  linear::InitialMode data = linear::initial_mode(equations(multipole), shape);
  data.state *= std::exp(data.exponent.value_or(0) * start_);
  return data;
}

ComplexVector RestingStar::carried_over(const ComplexVector& state, linear::Operator& pushed) {
  return linear::carried_over(state, equations(pushed.mode()), pushed);
}

StartingParent RestingStar::parent(Multipole multipole, const linear::InitialMode& data) {
  linear::Operator& own = equations(multipole);
  return {data, &own, &parents_.emplace_back(own, workspace_.transfers())};
}

RestingStar::Daughter RestingStar::daughter(Convention how, const Triple& triple,
                                            const StartingParent& hat, const StartingParent& bar) {
  if (triple_ != triple) {
    triple_ = triple;
    sources_ = Coupler::make(workspace_, triple);
  }
  sources_->announce(*hat.jets, *bar.jets);
  linear::Operator& own = equations(triple.daughter);
  const Vector state = solver_.solve(how, *sources_, own, hat, bar);
  return {state, solver_.shortfall(state, *sources_, own, hat, bar), solver_.was_resonant()};
}

}  // namespace tartini::coupling
