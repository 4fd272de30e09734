#pragma once

#include <memory>
#include <vector>

#include "tartini/coupling/table.hpp"
#include "tartini/linear/wave_equation.hpp"

namespace tartini::coupling {

using linear::NullJets;

/// All outputs of an exterior table, for one triple. With the multipoles folded in, each
/// coefficient is a polynomial in the compactness 2M/r over one common denominator.
class NullKernel {
 public:
  NullKernel() = default;
  /// The triple must be in the table's order.
  NullKernel(const Table& table, const Triple& triple, std::span<const std::string_view> outputs);

  /// Writes each output at one compactness.
  void at_point(double compactness, const NullJets::Values& hat, const NullJets::Values& bar,
                double* result);
  /// Writes the only output, times a factor, at the nodes of the exterior.
  void on_grid(const linear::Exterior& exterior, const NullJets& hat, const NullJets& bar,
               double factor, double* result);
  /// The first output, continued to complex radii and complex parents.
  using LongComplex = std::complex<long double>;
  using ComplexJets = std::array<LongComplex, NullJets::size>;
  [[nodiscard]] LongComplex continued(LongComplex compactness, const ComplexJets& hat,
                                      const ComplexJets& bar) const;

  // The two halves of at_point and on_grid, for a caller that keeps the coefficients itself.
  /// They grow as needed.
  using Coefficients = AlignedVector;
  void coefficients_at(double compactness, Coefficients& values) const;
  void sum_at_point(const Coefficients& values, const NullJets::Values& hat,
                    const NullJets::Values& bar, double* result) const;
  void coefficients_on(const linear::Exterior& exterior, Coefficients& values) const;
  void sum_on_grid(const Coefficients& values, const NullJets& hat, const NullJets& bar,
                   double factor, double* result) const;

  /// Brings what the kernel reads into the cache.
  void prefetch() const;

  /// The floating-point operations at one point, if the coefficients are new at every second call.
  [[nodiscard]] int operations() const { return count(folded_->products) * (3 + folded_->degree); }

 private:
  struct Factors {
    std::int8_t hat, bar;  // orders of jets
  };

  /// The compactness and the three z, in the order of Variable.
  [[nodiscard]] std::array<double, 4> variables(double compactness) const;

  /// All that the table and the triple decide. The kernels of one triple share it, since it takes
  /// long to find, and each resolution and phase needs it again.
  struct Folded {
    std::array<double, 3> n{};         // (l - 1)(l + 2) of each mode
    std::array<int, 4> denominator{};  // the exponents of `variables`
    std::vector<int> ends;             // of the products of each output
    int degree = 0;
    std::vector<Factors> products;
    std::vector<std::int8_t> degrees;  // of their polynomials, of which `degree` is the highest
    Rows polynomials;  // row k holds the coefficient of compactness^k for each product

    Folded() = default;
    Folded(const Table& table, const Triple& triple, std::span<const std::string_view> outputs);
  };

  std::shared_ptr<const Folded> folded_ = std::make_shared<const Folded>();
  // The coefficients where they were last needed.
  Coefficients values_;
  double point_ = not_a_number;
  std::uint64_t version_ = 0;
};

}  // namespace tartini::coupling
