#include "tartini/coupling/staged_kernel.hpp"

#include <algorithm>

#include "tartini/support/registers.hpp"

namespace tartini::coupling {
namespace {

/// A jet of one parent with its sum of monomials.
struct Partner {
  int row;
  std::span<const double> coefficients;
  std::span<const std::uint16_t> monomials;
};

/// The partners of each jet of the other parent, in one output.
using Partners = std::map<int, std::vector<Partner>>;

std::vector<Partners> gather_partners(const PointKernel& plain, bool hat_is_common) {
  std::vector<Partners> outputs;
  auto pair = plain.pairs().begin();
  int term = 0;
  for (const PointKernel::Sum& sum : plain.sums()) {
    Partners& partners = outputs.emplace_back();
    for (const auto end = pair + sum.pairs; pair != end; term += pair++->terms) {
      partners[hat_is_common ? pair->hat : pair->bar].push_back(
          {hat_is_common ? pair->bar : pair->hat, plain.coefficients().subspan(term, pair->terms),
           plain.rows().subspan(term, pair->terms)});
    }
  }
  return outputs;
}

int common_jets(const PointKernel& plain, bool hat_is_common) {
  int total = 0;
  for (const Partners& partners : gather_partners(plain, hat_is_common)) {
    total += count(partners);
  }
  return total;
}

}  // namespace

int StagedMonomials::add(int row) {
  const auto place = static_cast<int>(std::ranges::find(rows_, row) - rows_.begin());
  if (place == size()) {
    rows_.push_back(row);
  }
  return place;
}

void StagedMonomials::evaluate(Multipole daughter, const StepSlices& step, Values& values) const {
  thread_local Monomials::Scratch all;
  for (int instant = 0; instant < step.distinct(); ++instant) {
    linear::Slice& slice = step.at_instant(instant);
    const Domain& domain = slice.domain(daughter);
    for (int node = 0; node < domain.size(); node += lanes) {
      monomials_->evaluate_block(domain.background(), slice.v_dot(), node, all);
      with_registers([rows = std::span(rows_), from = all.data(),
                      to = values.block(node) + Values::offset(0, instant)]<typename R>(R) {
        for (int k = 0; k < count(rows); ++k) {
          for (int i = 0; i < lanes; i += R::width) {
            R::at(to + Values::offset(k) + i) = R::at(from + rows[k] * lanes + i);
          }
        }
      });
    }
  }
}

StagedKernel::StagedKernel(const PointKernel& plain, StagedMonomials& monomials,
                           Programs& programs) {
  Program program{.hat_is_common = common_jets(plain, true) <= common_jets(plain, false)};
  const auto put = [&](int value) { program.code.push_back(static_cast<std::uint16_t>(value)); };
  const auto is_constant = [&](const Partner& partner) {
    return count(partner.monomials) == 1 && plain.monomials().is_one(partner.monomials[0]);
  };
  for (const PointKernel::Sum& sum : plain.sums()) {
    program.destinations.push_back(sum.destination);
  }
  for (Partners& output : gather_partners(plain, program.hat_is_common)) {
    put(count(output));
    for (auto& [common, partners] : output) {
      const auto varying = static_cast<int>(
          partners.end() - std::stable_partition(partners.begin(), partners.end(), is_constant));
      put(count(partners) - varying);
      put(varying);
      for (const Partner& partner : partners) {
        if (!is_constant(partner)) {
          put(count(partner.monomials));
          for (const int row : partner.monomials) {
            put(StagedMonomials::Values::offset(monomials.add(row)));
          }
        }
        put(StagedJets::offset(partner.row));
        coefficients_.insert(coefficients_.end(), partner.coefficients.begin(),
                             partner.coefficients.end());
      }
      put(StagedJets::offset(common));
    }
  }
  program_ = &*programs.insert(std::move(program)).first;
  coefficients_.shrink_to_fit();
}

/// One register of nodes for so many tasks, with so many distinct instants. The arrays run over the
/// tasks, and within each over the stages or the instants.
template <typename R, int together, int distinct>
void StagedKernel::evaluate_nodes(const Task* tasks, const Frame& frame, int offset) {
  using Register = typename R::Type;
  constexpr int sums = together * stages;
  constexpr int factors = together * distinct;
  const Program& program = *tasks->kernel->program_;
  const auto start = [node = frame.first + offset](const auto* rows) {
    return rows->block(node) + node % lanes;
  };
  const double* monomials = start(frame.monomials);
  const double* commons[together];
  const double* partners[together];
  const double* coefficients[together];
  unrolled<together>([&](auto k) {
    commons[k] = start(program.hat_is_common ? tasks[k].hat : tasks[k].bar);
    partners[k] = start(program.hat_is_common ? tasks[k].bar : tasks[k].hat);
    coefficients[k] = tasks[k].kernel->coefficients_.data();
  });
  const auto jet = [](const auto& jets, int row, int k) -> const Register& {
    return R::at(jets[k / stages] + row + k % stages * lanes);
  };
  const std::uint16_t* next = program.code.data();
  std::ptrdiff_t term = 0;
  for (const int destination : program.destinations) {
    Register sum[sums];
    unrolled<sums>([&](auto k) { sum[k] = Register{}; });
    for (int groups = *next++; groups > 0; --groups) {
      Register inner[sums];
      unrolled<sums>([&](auto k) { inner[k] = Register{}; });
      int constant = *next++;
      int varying = *next++;
      for (; constant > 0; --constant, ++term) {
        unrolled<sums>([&, row = *next++](auto k) {
          inner[k] += coefficients[k / stages][term] * jet(partners, row, k);
        });
      }
      for (; varying > 0; --varying) {
        Register factor[factors];
        const std::ptrdiff_t end = term + *next++;
        unrolled<factors>([&, row = monomials + *next++](auto k) {
          factor[k] = coefficients[k / distinct][term] * R::at(row + k % distinct * lanes);
        });
        for (++term; term < end; ++term) {
          unrolled<factors>([&, row = monomials + *next++](auto k) {
            factor[k] += coefficients[k / distinct][term] * R::at(row + k % distinct * lanes);
          });
        }
        unrolled<sums>([&, row = *next++](auto k) {
          constexpr int own =
              distinct == stages ? k : k / stages * distinct + instant_of(k % stages) % distinct;
          inner[k] += factor[own] * jet(partners, row, k);
        });
      }
      unrolled<sums>([&, row = *next++](auto k) { sum[k] += inner[k] * jet(commons, row, k); });
    }
    unrolled<sums>([&](auto k) {
      const Task& task = tasks[k / stages];
      R::at(task.result + destination + k % stages * frame.distance + offset) =
          task.weight * sum[k];
    });
  }
}

void StagedKernel::evaluate(std::span<const Task> tasks, const Frame& frame) {
  with_registers([&]<typename R>(R) {
    constexpr int most = R::width == lanes ? 2 : 1;  // the others have too few registers
    // All tasks take one register of nodes after another, whose monomials then stay close by.
    for (int offset = 0; offset < frame.length; offset += R::width) {
      for (int k = 0; k < count(tasks);) {
        const bool is_pair =
            k + 1 < count(tasks) && tasks[k].kernel->program_ == tasks[k + 1].kernel->program_;
        with_constant<most>(is_pair ? 2 : 1, [&]<int together>() {
          if (frame.moves && frame.has_third) {
            evaluate_nodes<R, together, stages>(&tasks[k], frame, offset);
          } else if (frame.moves) {
            evaluate_nodes<R, together, instants>(&tasks[k], frame, offset);
          } else {
            evaluate_nodes<R, together, 1>(&tasks[k], frame, offset);
          }
          k += together;
        });
      }
    }
  });
}

}  // namespace tartini::coupling
