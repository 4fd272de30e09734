#pragma once

#include "background/entropy_layers.hpp"
#include "eos/layered.hpp"
#include "tartini/eos/thermal.hpp"

namespace tartini::background {

/// The equilibrium of a cold fluid with the thermal pressure that a model has at each density. Its
/// log-enthalpy is the integral of dp / (rho + p), and its edges are those of the model's entropy.
class Heated final : public eos::Layered {
 public:
  /// It ends where the cold log-enthalpy is `centre`. Throws InputError.
  Heated(const Levels& levels, std::vector<EntropyLayer> layers, double centre,
         eos::BarotropePtr cold, double gamma);
  Heated(const Heated&) = delete;  // its elements refer to it
  Heated& operator=(const Heated&) = delete;

  [[nodiscard]] eos::State at(double log_enthalpy) const override;
  [[nodiscard]] bool is_analytic() const override { return true; }

  /// The fluid's own equation of state, whose label is that log-enthalpy.
  [[nodiscard]] const eos::EquationOfState& elements() const { return *elements_; }
  /// That of a row of the model, from its cold one.
  [[nodiscard]] double level_of_row(int row, double s) const;

 private:
  struct Part {
    EntropyLayer entropy;
    double lowest = 0, highest = 0;  ///< in s
    spectral::Panels from_cold{}, to_cold{};
    spectral::Panels stiffening{};  ///< the State::e of the equilibrium
  };

  [[nodiscard]] const Part& part_at(double log_enthalpy) const;
  /// The derivative of the log-enthalpy with respect to s.
  [[nodiscard]] double steepness(const EntropyLayer& layer, double s) const;
  [[nodiscard]] double pressure(const EntropyLayer& layer, double s) const;
  /// The s at which a layer has a pressure, near a guess.
  [[nodiscard]] double cold_level(const EntropyLayer& layer, double p, double s) const;
  /// Finds where two parts meet.
  void join(const Levels& levels, Part& inner, Part& outer) const;
  void integrate(Part& part, double bottom) const;

  eos::BarotropePtr cold_;
  double gamma_;
  std::vector<Part> parts_;  // from the surface inwards
  eos::EquationOfStatePtr elements_;
};

}  // namespace tartini::background
