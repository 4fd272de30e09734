#include "cli/stationary.hpp"

#include "background/deformability.hpp"
#include "cli/layers.hpp"
#include "tartini/cli/background.hpp"
#include "tartini/coupling/sources.hpp"

namespace tartini::cli {
namespace {

constexpr const char* no_stationary_fields =
    "the second-order fields diverge at this star's surface, where the gradient of the density is "
    "infinite, so they are left out; the moments are finite, and come from Hartle's equations";

coupling::Moments moments_of(const background::Star& star, int coarseness = 1) {
  const background::Deformability found = background::deformability(star, coarseness);
  return {.inertia = found.moment_of_inertia,
          .mass_shift = found.mass_shift,
          .quadrupole = found.quadrupole_over_kerr / star.mass};
}

/// The largest relative change of a moment.
double change_of_moments(const coupling::Moments& coarse, const coupling::Moments& fine) {
  const auto change = [&](double coupling::Moments::*member) {
    return fine.*member == 0 ? 0 : std::abs(coarse.*member / fine.*member - 1);
  };
  return std::max({change(&coupling::Moments::inertia), change(&coupling::Moments::mass_shift),
                   change(&coupling::Moments::quadrupole)});
}

}  // namespace

plan::Plan stationary_plan(const io::Job& job, const io::ModeInput& modes) {
  return coupling::diverges_at(job.history.surface)
             ? modes.first_order_plan(job.frequencies)
             : modes.plan(job.frequencies, job.non_radiative);
}

void add_stationary_moments(io::Job& job, const io::ModeInput& modes) {
  std::vector<coupling::Moments> found;  // for each resolution
  const std::optional<Background> layered = layered_background(job.settings, modes);
  if (layered && layered->star.rival) {
    job.accuracy.table_error =
        change_of_moments(moments_of(*layered->star.rival), moments_of(layered->star));
  }
  if (job.plan.couplings.empty()) {
    const background::Star star =
        layered ? layered->star : make_background(job.settings, modes, 0).star;
    for (int level = 0; level < count(job.resolutions); ++level) {
      found.push_back(moments_of(star, 1 + level));
    }
    std::erase(job.notes, no_stationary_fields);  // which a resumed job has already
    job.notes.emplace_back(no_stationary_fields);
  } else {
    for (const linear::Resolution& resolution : job.resolutions) {
      found.push_back(coupling::rotation_moments(job.history, resolution));
    }
  }
  // An integration through layers has no coarser form, and is good to this.
  const double least = job.plan.couplings.empty() && job.history.interfaces() > 0 ? 1e-8 : 0;
  job.hartle = {found.front(), found.size() > 1
                                   ? std::max(least, change_of_moments(found.back(), found.front()))
                                   : not_a_number};
}

}  // namespace tartini::cli
