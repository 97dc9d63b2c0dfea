#include "runtime/numbers/least_squares.h"

#include <unsupported/Eigen/NonLinearOptimization>

namespace tariffc {
namespace {

/// The interface that Eigen's solver calls.
struct Problem {
  const Residual& residual;
  size_t rows;
  mutable bool has_slopes = true;

  int values() const { return static_cast<int>(rows); }

  void evaluate(const Eigen::VectorXd& at, Eigen::VectorXd* residuals, Eigen::MatrixXd* jacobian) const {
    Eigen::VectorXd slopes(at.size());
    const auto count = static_cast<size_t>(at.size());
    for (Eigen::Index row = 0; row < values(); ++row) {
      const double value = residual(static_cast<size_t>(row), {at.data(), count}, {slopes.data(), count});
      if (residuals != nullptr) (*residuals)[row] = value;
      if (jacobian != nullptr) jacobian->row(row) = slopes;
    }
  }

  int operator()(const Eigen::VectorXd& at, Eigen::VectorXd& residuals) const {
    evaluate(at, &residuals, nullptr);
    // A step to where the model has no value is a very bad step, which the solver then shortens.
    if (!residuals.allFinite()) residuals.setConstant(1e150);
    return 0;
  }

  int df(const Eigen::VectorXd& at, Eigen::MatrixXd& jacobian) const {
    evaluate(at, nullptr, &jacobian);
    has_slopes = jacobian.allFinite();
    return has_slopes ? 0 : -1;
  }
};

}  // namespace

Fitted least_squares(size_t rows, const Residual& residual, std::vector<double>& unknowns) {
  Problem problem{residual, rows};
  Eigen::VectorXd at = Eigen::Map<Eigen::VectorXd>(unknowns.data(), std::ssize(unknowns));
  Eigen::VectorXd first(problem.values());
  problem.evaluate(at, &first, nullptr);
  if (!first.allFinite()) return Fitted::not_finite;

  Eigen::LevenbergMarquardt<Problem> solver(problem);
  solver.parameters.maxfev = most_fit_evaluations;
  solver.parameters.ftol = solver.parameters.xtol = 1e-13;
  const auto status = solver.minimize(at);
  if (!problem.has_slopes || !at.allFinite()) return Fitted::not_finite;
  if (status == Eigen::LevenbergMarquardtSpace::TooManyFunctionEvaluation ||
      status == Eigen::LevenbergMarquardtSpace::ImproperInputParameters) {
    return Fitted::gave_up;
  }
  std::copy(at.begin(), at.end(), unknowns.begin());
  return Fitted::converged;
}

}  // namespace tariffc
