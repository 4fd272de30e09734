#include "spectral/propagator.hpp"

#include <bit>

#include "tartini/spectral/polynomials.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::spectral {
namespace {

constexpr int panel_rows = 32;

/// How many terms of a drive matter in a part of the whole length, after so many halvings. Those of
/// a drive that its terms resolve fall at least like 2^(-k halvings) / k!.
int terms_in_part(int terms, int halvings) {
  int needed = 0;
  for (double size = 1; needed < terms && size > 1e-14; ++needed) {
    size = std::ldexp(size, -halvings) / (needed + 1);
  }
  return needed;
}

/// Column k holds the first Legendre terms of P_k on the first or the second half of its interval.
Matrix on_half(int rows, int terms, bool is_second) {
  if (terms == 0) {
    return {};
  }
  const Array nodes = gauss_legendre(terms).nodes;
  return Factorisation<double>(jacobi_vandermonde(nodes, 0, 0))
      .solve(jacobi_vandermonde((nodes + (is_second ? 1 : -1)) / 2, 0, 0))
      .topRows(rows);
}

/// The solution over a part of the length. Both matrices have a block of columns for the state, and
/// one for each term of the drive.
struct Part {
  Matrix change;  ///< of the state
  Matrix probes;  ///< at the samples that it holds

  [[nodiscard]] Eigen::Index size() const { return change.rows(); }
  [[nodiscard]] int terms() const { return static_cast<int>(change.cols() / size()) - 1; }
};

/// By Taylor's series. The integral of (h - s)^j P_k(2 s / h - 1) / j! is
/// (-1)^k h^(j + 1) j! / ((j - k)! (j + k + 1)!).
Part shortest_part(const Propagator::Problem& problem, double h, int terms) {
  constexpr int most_powers = 60;
  const int n = problem.size;
  Part part{Matrix::Zero(n, n * (terms + 1)), {}};
  for (int column = 0; column < n; ++column) {
    Vector power = Vector::Unit(n, column);  // (h A)^j / j!
    double largest = 1;
    for (int j = 0; j < most_powers && power.lpNorm<Eigen::Infinity>() > 1e-19 * largest; ++j) {
      double weight = h / (j + 1);
      for (int k = 0; k < terms && k <= j; ++k) {
        part.change.col((k + 1) * n + column) += weight * power;
        weight *= -1.0 * (j - k) / (j + k + 2);
      }
      power = h / (j + 1) * problem.apply(power);
      part.change.col(column) += power;
      largest = std::min(largest, part.change.col(column).lpNorm<Eigen::Infinity>());
    }
  }
  return part;
}

/// Expresses the drive's blocks in the terms of an interval twice as long, and adds them.
TARTINI_KERNEL void add_for_half(const Matrix& blocks, const Matrix& terms, Eigen::Index n,
                                 Eigen::Ref<Matrix> sum) {
  const Eigen::Index length = blocks.rows();
  for (Eigen::Index column = n; column < 2 * n; ++column) {  // whose blocks stay in the cache
    for (int own = 0; own < terms.rows(); ++own) {
      const double* from = &blocks(0, column + own * n);
      for (int k = own; k < terms.cols(); ++k) {
        const double factor = terms(own, k);
        double* to = &sum(0, column + k * n);
        TARTINI_INDEPENDENT
        for (Eigen::Index i = 0; i < length; ++i) {
          to[i] += factor * from[i];
        }
      }
    }
  }
}

Part doubled(const Part& part, const PanelMatrix& change_of_state, int terms) {
  const Eigen::Index n = part.size();
  const Eigen::Index rows = part.probes.rows();
  const Matrix first = on_half(part.terms(), terms, false);
  const Matrix second = on_half(part.terms(), terms, true);
  Part result{Matrix::Zero(n, n * (terms + 1)), Matrix::Zero(2 * rows, n * (terms + 1))};

  const Matrix carried = part.change + change_of_state * part.change;  // through the second half
  result.change.leftCols(n) = carried.leftCols(n) + part.change.leftCols(n);
  add_for_half(carried, first, n, result.change);
  add_for_half(part.change, second, n, result.change);
  if (rows > 0) {
    const Matrix later = PanelMatrix(part.probes.leftCols(n)) * part.change;
    result.probes.leftCols(n) << part.probes.leftCols(n),
        part.probes.leftCols(n) + later.leftCols(n);
    add_for_half(part.probes, first, n, result.probes.topRows(rows));
    add_for_half(later, first, n, result.probes.bottomRows(rows));
    add_for_half(part.probes, second, n, result.probes.bottomRows(rows));
  }
  return result;
}

}  // namespace

PanelMatrix::PanelMatrix(const Matrix& matrix) : rows_(matrix.rows()) {
  for (Eigen::Index row = 0; row < rows_; row += panel_rows) {
    panels_.emplace_back(matrix.middleRows(row, std::min<Eigen::Index>(panel_rows, rows_ - row)));
  }
}

Matrix PanelMatrix::operator*(const Matrix& vectors) const {
  constexpr Eigen::Index at_once = 96;  // vectors, which stay in the cache for all the panels
  Matrix products(padded(static_cast<int>(rows_)), vectors.cols());
  std::vector<SmallMatrix::Operand> operands;
  for (Eigen::Index first = 0; first < vectors.cols(); first += at_once) {
    operands.resize(std::min(at_once, vectors.cols() - first));
    for (int panel = 0; panel < count(panels_); ++panel) {
      for (int k = 0; k < count(operands); ++k) {
        operands[k] = {&vectors(0, first + k), &products(panel * panel_rows, first + k)};
      }
      panels_[panel].apply(operands);
    }
  }
  products.conservativeResize(rows_, Eigen::NoChange);
  return products;
}

Propagator::Propagator(const Problem& problem) : size_(problem.size) {
  const int to_tick = std::countr_zero(unsigned{ticks});
  const int to_sample = std::countr_zero(static_cast<unsigned>(problem.samples));
  int halvings = std::max(
      to_tick,
      static_cast<int>(std::ceil(std::log2(problem.spectral_radius * problem.length / 2))));
  Part part = shortest_part(problem, std::ldexp(problem.length, -halvings),
                            terms_in_part(problem.terms, halvings));
  for (;; --halvings) {
    if (halvings == to_sample) {
      part.probes = PanelMatrix(problem.probes) * part.change;
      part.probes.leftCols(size_) += problem.probes;
    }
    if (halvings == 0) {
      break;
    }
    PanelMatrix change(part.change.leftCols(size_));
    part = doubled(part, change, terms_in_part(problem.terms, halvings - 1));
    if (problem.terms == 0 && halvings <= to_tick) {
      changes_.push_back(std::move(change));
    }
  }
  Matrix both(size_ + part.probes.rows(), part.change.cols());
  both << part.change, part.probes;
  whole_ = PanelMatrix(both);
}

Matrix Propagator::advance(const Matrix& starts) const {
  Matrix result = whole_ * starts;
  result.topRows(size_) += starts.topRows(size_);
  return result;
}

Matrix Propagator::after(int some_ticks, Matrix states) const {
  for (int bit = 0; some_ticks >> bit != 0; ++bit) {
    if ((some_ticks >> bit) % 2 != 0) {
      states += changes_.at(bit) * states;
    }
  }
  return states;
}

}  // namespace tartini::spectral
