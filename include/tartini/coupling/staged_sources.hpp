#pragma once

#include "tartini/coupling/sources.hpp"
#include "tartini/coupling/staged_kernel.hpp"

namespace tartini::coupling {

/// What Sources add to the rates, for all the stages of a step.
class StagedSources {
 public:
  /// The sources must outlive these. The monomials are those of their daughter's grid.
  StagedSources(const Sources& plain, StagedMonomials& monomials, StagedKernel::Programs& programs);

  /// What the triples on one grid share.
  struct Setting {
    StepSlices step;
    const StagedMonomials::Values* monomials;  ///< evaluated for that grid and step
    bool with_strain = false;  ///< whether the terms of the strain and the news are written too
  };
  struct Request {
    const StagedSources* sources;
    StagedParent *hat, *bar;
    double weight;
    Rows* forcing;  ///< gets a row for each stage, all of one length
  };
  static constexpr int most_requests = 8;
  /// Writes the forcings, times their weights, of daughters of one multipole.
  static void evaluate(const Setting& setting, std::span<const Request> requests);

  /// These bring what `evaluate` reads into the cache. The second needs what the first brings.
  void prefetch_kernels() const;
  void prefetch_coefficients() const;

 private:
  // These take parents in the order of the tables, and a weight that has the sign of that order.
  void write_wave(const StepSlices& step, const Request& request) const;
  /// Finds the Sources::Pieces of each stage, and has them assembled. The task has been evaluated.
  void complete(const Setting& setting, const Request& request, StagedKernel::Task task) const;

  const Sources* plain_;
  const Domain* domain_ = nullptr;  // by which the parents know the daughter's grid
  StagedKernel rates_, jumps_, rough_, offsets_;
  NullKernel::Coefficients memory_, strain_;  // at null infinity
};

}  // namespace tartini::coupling
