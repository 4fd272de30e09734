#include "tartini/coupling/null_kernel.hpp"

#include <algorithm>
#include <map>
#include <string>

#include "tartini/support/prefetch.hpp"

namespace tartini::coupling {
namespace {

using Exponents = std::array<int, 4>;
using Polynomial = std::vector<long double>;

Exponents exponents_of(const Monomial& monomial) {
  Exponents exponents{};
  for (const auto [variable, exponent] : monomial) {
    if (exponent != 0 && variable < Variable::pi) {
      exponents.at(static_cast<int>(variable) - static_cast<int>(Variable::compactness)) = exponent;
    }
  }
  return exponents;
}

/// Expands a product of the compactness and the three z = n + 3 compactness.
Polynomial expand(const Exponents& exponents, const std::array<double, 3>& n) {
  Polynomial result{1};
  for (int mode = 0; mode < 3; ++mode) {
    for (int k = 0; k < exponents.at(mode + 1); ++k) {
      result.push_back(0);
      for (int j = count(result) - 1; j >= 0; --j) {
        result[j] = n.at(mode) * result[j] + (j > 0 ? 3 * result[j - 1] : 0);
      }
    }
  }
  result.insert(result.begin(), exponents[0], 0);
  return result;
}

std::int8_t order_of(Jet jet) { return static_cast<std::int8_t>(jet.second - jet.first); }

}  // namespace

NullKernel::Folded::Folded(const Table& table, const Triple& triple,
                           std::span<const std::string_view> outputs)
    : n{triple.hat.L() - 2, triple.bar.L() - 2, triple.daughter.L() - 2} {
  for (const Term& term : table.terms) {
    const Exponents exponents = exponents_of(table.monomials[term.monomial]);
    std::ranges::transform(denominator, exponents, denominator.begin(),
                           [](int lowest, int own) { return std::max(lowest, -own); });
  }
  std::vector<Polynomial> expansions(table.monomials.size());
  std::vector<Polynomial> sums;
  for (const std::string_view output : outputs) {
    for (const Product& product : table.products_of(output)) {
      products.push_back({order_of(product.hat), order_of(product.bar)});
      Polynomial& sum = sums.emplace_back();
      for (const Term& term : table.terms_of(product)) {
        Polynomial& expansion = expansions[term.monomial];
        if (expansion.empty()) {
          Exponents exponents = exponents_of(table.monomials[term.monomial]);
          std::ranges::transform(exponents, denominator, exponents.begin(), std::plus{});
          expansion = expand(exponents, n);
        }
        sum.resize(std::max(sum.size(), expansion.size()));
        const long double constant = constant_part(table, term, triple);
        for (int k = 0; k < count(expansion); ++k) {
          sum[k] += constant * expansion[k];
        }
      }
      degree = std::max(degree, count(sum) - 1);
      degrees.push_back(static_cast<std::int8_t>(count(sum) - 1));
    }
    ends.push_back(count(products));
  }
  polynomials = Rows(degree + 1, count(products));
  for (int p = 0; p < count(products); ++p) {
    for (int k = 0; k < count(sums[p]); ++k) {
      polynomials[k][p] = static_cast<double>(sums[p][k]);
    }
  }
}

NullKernel::NullKernel(const Table& table, const Triple& triple,
                       std::span<const std::string_view> outputs) {
  using Key = std::tuple<const void*, Triple, std::vector<std::string>>;
  thread_local std::map<Key, std::weak_ptr<const Folded>> alive;
  thread_local std::size_t next_sweep = 0;
  if (alive.size() >= next_sweep) {
    std::erase_if(alive, [](const auto& entry) { return entry.second.expired(); });
    next_sweep = 2 * alive.size() + 64;
  }
  std::weak_ptr<const Folded>& known =
      alive[{table.terms.data(), triple, {outputs.begin(), outputs.end()}}];
  folded_ = known.lock();
  if (!folded_) {
    known = folded_ = std::make_shared<const Folded>(table, triple, outputs);
  }
}

void NullKernel::prefetch() const {
  const Folded& own = *folded_;
  tartini::prefetch(own.ends);
  tartini::prefetch(own.products);
  tartini::prefetch(own.degrees);
  tartini::prefetch(std::span(own.polynomials[0], own.polynomials[own.degree + 1]));
}

std::array<double, 4> NullKernel::variables(double compactness) const {
  const Folded& own = *folded_;
  return {compactness, own.n[0] + 3 * compactness, own.n[1] + 3 * compactness,
          own.n[2] + 3 * compactness};
}

TARTINI_KERNEL void NullKernel::coefficients_at(double compactness, Coefficients& values) const {
  const Folded& own = *folded_;
  values.resize(std::max(count(values), own.polynomials.stride()));
  double denominator = 1;
  for (int v = 0; v < count(own.denominator); ++v) {
    for (int k = 0; k < own.denominator.at(v); ++k) {
      denominator *= variables(compactness).at(v);
    }
  }
  double* result = values.data();
  for_each_block<8>(own.polynomials.stride(), [&]<int width>(int offset) {
    Block<width> sum;
    for (int k = own.degree; k >= 0; --k) {
      for (int i = 0; i < width; ++i) {
        sum[i] = sum[i] * compactness + own.polynomials[k][offset + i];
      }
    }
    for (int i = 0; i < width; ++i) {
      result[offset + i] = sum[i] * (1 / denominator);
    }
  });
}

TARTINI_KERNEL void NullKernel::sum_at_point(const Coefficients& values,
                                             const NullJets::Values& hat,
                                             const NullJets::Values& bar, double* result) const {
  const Folded& own = *folded_;
  const auto term = [&](int p) {
    return values[p] * (hat[own.products[p].hat + NullJets::highest] *
                        bar[own.products[p].bar + NullJets::highest]);
  };
  for (int output = 0, p = 0; output < count(own.ends); ++output) {
    double even = 0;  // two sums halve the wait for the adder
    double odd = 0;
    for (; p + 1 < own.ends[output]; p += 2) {
      even += term(p);
      odd += term(p + 1);
    }
    result[output] = even + odd + (p < own.ends[output] ? term(p++) : 0);
  }
}

void NullKernel::at_point(double compactness, const NullJets::Values& hat,
                          const NullJets::Values& bar, double* result) {
  if (compactness != point_) {
    point_ = compactness;
    coefficients_at(compactness, values_);
  }
  sum_at_point(values_, hat, bar, result);
}

NullKernel::LongComplex NullKernel::continued(LongComplex compactness, const ComplexJets& hat,
                                              const ComplexJets& bar) const {
  const Folded& own = *folded_;
  LongComplex sum = 0;
  for (int p = 0; p < own.ends.front(); ++p) {
    LongComplex coefficient = 0;
    for (int k = own.degrees[p]; k >= 0; --k) {
      coefficient = coefficient * compactness + static_cast<long double>(own.polynomials[k][p]);
    }
    sum += coefficient * hat.at(own.products[p].hat + NullJets::highest) *
           bar.at(own.products[p].bar + NullJets::highest);
  }
  LongComplex denominator = 1;
  for (int v = 0; v < count(own.denominator); ++v) {
    for (int k = 0; k < own.denominator.at(v); ++k) {
      denominator *= v == 0 ? compactness : LongComplex(own.n.at(v - 1)) + 3.0L * compactness;
    }
  }
  return sum / denominator;
}

TARTINI_KERNEL void NullKernel::coefficients_on(const linear::Exterior& exterior,
                                                Coefficients& values) const {
  const Folded& own = *folded_;
  const int stride = padded(exterior.size());
  values.resize(std::max(count(values), count(own.products) * stride));
  const double diameter = 2 * exterior.mass();
  for_each_block<8>(stride, [&]<int width>(int offset) {
    Block<width> compactness;
    Block<width> scale;
    for (int i = 0; i < width; ++i) {
      compactness[i] = diameter * exterior[linear::Exterior::y][offset + i];
      scale[i] = 1;
    }
    for (int mode = 0; mode < count(own.n); ++mode) {  // a regular source has no pole at infinity
      for (int k = 0; k < own.denominator.at(mode + 1); ++k) {
        for (int i = 0; i < width; ++i) {
          scale[i] *= own.n[mode] + 3 * compactness[i];
        }
      }
    }
    for (int i = 0; i < width; ++i) {
      scale[i] = 1 / scale[i];
    }
    for (int p = 0; p < count(own.products); ++p) {
      Block<width> sum;
      for (int k = own.degrees[p]; k >= 0; --k) {
        for (int i = 0; i < width; ++i) {
          sum[i] = sum[i] * compactness[i] + own.polynomials[k][p];
        }
      }
      double* result = values.data() + p * stride + offset;
      for (int i = 0; i < width; ++i) {
        result[i] = sum[i] * scale[i];
      }
    }
  });
}

TARTINI_KERNEL void NullKernel::sum_on_grid(const Coefficients& values, const NullJets& hat,
                                            const NullJets& bar, double factor,
                                            double* result) const {
  const Folded& own = *folded_;
  const int stride = hat.rows.stride();
  for_each_block<8>(stride, [&]<int width>(int offset) {
    Block<width> sum;
    for (int p = 0; p < count(own.products); ++p) {
      const double* coefficient = values.data() + p * stride + offset;
      const double* a = hat[own.products[p].hat] + offset;
      const double* b = bar[own.products[p].bar] + offset;
      for (int i = 0; i < width; ++i) {
        sum[i] += coefficient[i] * a[i] * b[i];
      }
    }
    for (int i = 0; i < width; ++i) {
      result[offset + i] = factor * sum[i];
    }
  });
}

void NullKernel::on_grid(const linear::Exterior& exterior, const NullJets& hat, const NullJets& bar,
                         double factor, double* result) {
  if (version_ != exterior.version()) {
    version_ = exterior.version();
    coefficients_on(exterior, values_);
  }
  sum_on_grid(values_, hat, bar, factor, result);
}

}  // namespace tartini::coupling
