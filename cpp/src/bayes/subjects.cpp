#include "bayes/subjects.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string_view>

#include "math/distributions.hpp"
#include "math/implicit.hpp"

namespace runout::detail {
namespace {

// What a prior is on, if not the traditional parameter with that index.
constexpr int kOnUsp = -1;
constexpr int kOnSHigh = -2;
constexpr int kOnStrength = -3;
constexpr int kOnSlope = -4;
constexpr int kOnProduct = -5;

// The place of a traditional parameter, or -1.
int place_of(std::string_view name, const Description& description) {
  for (std::size_t i = 0; i < description.parameters.size(); ++i) {
    if (description.parameters[i].name == name) return static_cast<int>(i);
  }
  return -1;
}

// Two parameters, as in "sigma*k1" or "sigma/-beta1".
struct Product {
  int first, second;
  bool divides, negates;

  static Product of(std::string_view text, const Description& description) {
    const std::size_t sign = text.find_first_of("*/");
    if (sign == std::string_view::npos) return {-1, -1, false, false};
    const bool negates = text.substr(sign + 1, 1) == "-";
    return {place_of(text.substr(0, sign), description),
            place_of(text.substr(sign + (negates ? 2 : 1)), description), text[sign] == '/',
            negates};
  }

  Dual operator()(const Duals& parameters) const {
    const Dual factor = parameters[second] * (negates ? -1.0 : 1.0);
    return divides ? parameters[first] / factor : parameters[first] * factor;
  }
};

int kind_of(const Prior& prior, const Description& description) {
  if (!(std::isfinite(prior.location) && prior.scale >= 0 && prior.dof > 0))
    throw std::invalid_argument("A prior needs a finite location, and a positive scale and dof.");
  if (prior.of.empty()) {
    if (prior.logarithm)
      throw std::invalid_argument("A USP may be negative, so it has no logarithm.");
    return kOnUsp;
  }
  if (prior.of == "s_high" && description.effects == 0 &&
      description.usps[1] == "log_delta_s_high_s_low")
    return kOnSHigh;
  if (prior.of == "strength" || prior.of == "slope") {
    require_positive("cycles", prior.cycles);
    if (prior.of == "strength") return kOnStrength;
    require_positive("more_cycles less cycles", prior.more_cycles - prior.cycles);
    return kOnSlope;
  }
  if (const int place = place_of(prior.of, description); place >= 0) return place;
  const Product product = Product::of(prior.of, description);
  if (product.first >= 0 && product.second >= 0) return kOnProduct;
  throw std::invalid_argument(std::string(description.name) + " has no " + prior.of +
                              " to put a prior on.");
}

// Inverts a small matrix in place, by Gauss-Jordan elimination, and returns log |det|.
double invert(Matrix& a) {
  const Eigen::Index n = a.rows();
  Matrix inverse = Matrix::Identity(n, n);
  double log_determinant = 0.0;
  for (Eigen::Index k = 0; k < n; ++k) {
    Eigen::Index best = k;
    for (Eigen::Index i = k + 1; i < n; ++i) best = abs(a(i, k)) > abs(a(best, k)) ? i : best;
    const double pivot = a(best, k);
    log_determinant += log(abs(pivot));
    for (Matrix* each : {&a, &inverse}) {
      each->row(k).swap(each->row(best));
      each->row(k) /= pivot;
    }
    for (Eigen::Index i = 0; i < n; ++i) {
      const double share = i == k ? 0.0 : a(i, k);
      for (Matrix* each : {&a, &inverse}) each->row(i) -= share * each->row(k);
    }
  }
  a = inverse;
  return log_determinant;
}

// The inverse of the square that these columns make.
Matrix inverse_in(const Matrix& slopes, const std::vector<int>& columns) {
  Matrix square(slopes.rows(), slopes.rows());
  for (int j = 0; j < square.cols(); ++j) square.col(j) = slopes.col(columns[j]);
  invert(square);
  return square;
}

// `sign` times log |det J| for the subjects `which` in their USPs. Its gradient is tr(J⁻¹ ∂J).
double add_log_determinant(const Subjects::Expansions& all, const std::vector<int>& which,
                           double sign, Vector& gradient) {
  const auto n = static_cast<int>(which.size());
  Matrix square(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) square(i, j) = all[which[i]].gradient[which[j]];
  }
  const double value = invert(square);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j)
      gradient += sign * square(j, i) * all[which[i]].hessian.col(which[j]);
  }
  return sign * value;
}

}  // namespace

Vector moderate_usp(const FitState& fit) {
  return fit.usp_at(fit.estimate.best().full_theta()).unaryExpr([](double x) {
    return std::isfinite(x) ? x : 0.0;
  });
}

Subjects::Subjects(const FitState& fit, const std::vector<Prior>& priors)
    : fit_(fit), priors_(priors) {
  fit.require_estimate();
  if (static_cast<int>(priors.size()) != fit.model->size())
    throw std::invalid_argument("Give one prior for each USP, in the order of usp_names.");
  start_ = moderate_usp(fit);
  for (int i = 0; i < fit.model->size(); ++i) {
    kinds_.push_back(kind_of(priors[i], fit.model->description()));
    if (kinds_[i] == kOnStrength || kinds_[i] == kOnSlope) fit.require_condition();
    if (kinds_[i] != kOnUsp) replaced_.push_back(i);
    if (priors[i].scale > 0) {
      free_.push_back(i);
    } else if (kinds_[i] == kOnUsp) {
      start_[i] = priors[i].location;
    } else {
      solved_.push_back(i);
    }
  }
  if (priors.size() - free_.size() != fit.holds.size() || free_.empty()) {
    throw std::invalid_argument(
        "Give a prior with a scale of 0 for each fixed parameter of the fit, a positive scale to "
        "the others, and leave a parameter free.");
  }
}

Dual Subjects::log_strength(const Duals& theta, double cycles) const {
  const Model& model = *fit_.model;
  const Frame& frame = fit_.frame();
  const Vector point = model.box(frame).clamp(values(theta));
  const double u = frame.u(cycles);
  const double z = quantile(fit_.setting.distribution, 0.5);
  const double s = point.allFinite() ? Curve{&model, &frame, point}.strength(u, z).s : kNaN;
  if (!std::isfinite(s)) return kNaN;
  const auto excess = [&](double at, Expansion& out) {
    if (!model.overload(frame, point, at, u, z, out)) model.residual(frame, point, at, u, out);
  };
  return frame.log_s_low + (compose(expand_root(excess, s), theta) * frame.span);
}

Dual Subjects::subject(int i, const Duals& usp) const {
  const Prior& prior = priors_[i];
  const Frame& frame = fit_.frame();
  const auto theta = [&] { return fit_.model->from_usp(frame, fit_.setting.distribution, usp); };
  Dual g;
  switch (kinds_[i]) {
    case kOnUsp:
      return usp[i];
    case kOnSHigh:
      g = exp(frame.log_s_max + usp[0] + exp(usp[1]));
      break;
    case kOnStrength:
      g = exp(log_strength(theta(), prior.cycles));
      break;
    case kOnSlope:
      g = log(prior.more_cycles / prior.cycles) /
          (log_strength(theta(), prior.cycles) - log_strength(theta(), prior.more_cycles));
      break;
    case kOnProduct:
      g = Product::of(prior.of, fit_.model->description())(fit_.model->parameters(frame, theta()));
      break;
    default:
      g = fit_.model->parameters(frame, theta())[kinds_[i]];
  }
  return prior.logarithm ? log(g) : g;
}

void Subjects::expand(const Vector& usp, Expansions& out) const {
  out.resize(usp.size());
  for (int i = 0; i < usp.size(); ++i) {
    if (kinds_[i] != kOnUsp) {
      differentiate([&](const Duals& point) { return subject(i, point); }, usp, out[i]);
      continue;
    }
    out[i].value = usp[i];
    out[i].gradient = Vector::Unit(usp.size(), i);
  }
}

Vector Subjects::misses(const Vector& usp, Matrix& slopes) const {
  Vector miss;
  const auto formula = [&](const Duals& point) {
    Duals result;
    for (const int i : solved_) {
      const ParameterScale scale{false, std::max(abs(priors_[i].location), 1.0)};
      result.try_push(scale(subject(i, point)) - scale(priors_[i].location));
    }
    miss = values(result);
    return result;
  };
  slopes = jacobian_of(formula, usp);
  return miss;
}

// Newton's method, always from the estimate, so that a point has one answer.
Vector Subjects::completed(const double* point) const {
  Vector usp = start_;
  for (const int i : free_) usp[i] = *point++;
  if (solved_.empty()) return usp;
  Matrix slopes;
  Vector miss = misses(usp, slopes);
  for (int left = 200; left > 0 && miss.allFinite();) {
    Vector step = inverse_in(slopes, solved_).lazyProduct(miss);
    const bool is_last = step.norm() < 1e-8;
    const Vector from = usp;
    const double before = miss.norm();
    for (; left > 0; --left, step *= 0.3) {
      for (int k = 0; k < step.size(); ++k) usp[solved_[k]] = from[solved_[k]] - step[k];
      if (is_last) return usp;
      miss = misses(usp, slopes);
      if (miss.norm() < before) break;
    }
    --left;
  }
  return Vector::Constant(usp.size(), kNaN);
}

Matrix Subjects::tangents(const Vector& usp) const {
  Matrix result = Matrix::Zero(usp.size(), static_cast<Eigen::Index>(free_.size()));
  for (int j = 0; j < result.cols(); ++j) result(free_[j], j) = 1.0;
  if (solved_.empty()) return result;
  Matrix slopes;
  misses(usp, slopes);
  const Matrix following = inverse_in(slopes, solved_).lazyProduct(slopes);
  for (int k = 0; k < following.rows(); ++k) {
    for (int j = 0; j < result.cols(); ++j) result(solved_[k], j) = -following(k, free_[j]);
  }
  return result;
}

double Subjects::add_log_jacobian(const Expansions& all, Vector& gradient) const {
  if (replaced_.size() == solved_.size()) return 0.0;
  const double whole = add_log_determinant(all, replaced_, 1.0, gradient);
  return whole + add_log_determinant(all, solved_, -1.0, gradient);
}

}  // namespace runout::detail
