// Nonlinear least squares, by Eigen's port of MINPACK's Levenberg-Marquardt method.
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace tariffc {

/// Gives the residual of one row at `unknowns`, and fills in its slope in each.
using Residual =
    std::function<double(size_t row, std::span<const double> unknowns, std::span<double> slopes)>;

inline constexpr int most_fit_evaluations = 5000;

enum class Fitted : unsigned char { converged, gave_up, not_finite };

/// Moves `unknowns` from their starting values to a least sum of squares.
Fitted least_squares(size_t rows, const Residual& residual, std::vector<double>& unknowns);

}  // namespace tariffc
