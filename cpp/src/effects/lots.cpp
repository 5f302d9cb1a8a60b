// A lot's likelihood is an integral over its shift, √v η for a standard normal η. The integrand is
// smooth and falls off fast, so the trapezoidal rule converges exponentially (Trefethen and
// Weideman 2014). Its nodes are centred and spaced for each lot.
#include "effects/lots.hpp"

#include <algorithm>
#include <cmath>

#include "math/families.hpp"
#include "optimize/roots.hpp"
#include "optimize/watch.hpp"

namespace runout::detail {
namespace {

// The spacing, in standard deviations. It is halved until every other node gives the integral to
// this share, which leaves an error of about its square at most.
constexpr double kSpacing = 0.6, kCoarseError = 1e-4;
constexpr int kMostHalvings = 5, kMostNodes = 200;
// Nodes end this far below the peak, in the logarithm.
constexpr double kDepth = 27.0;

// The mean of exp(f(η)), with the nodes' shares of it.
class NormalMean {
 public:
  // `width` is a first guess at that of the integrand.
  template <class F>
  NormalMean(const F& f, double start, double width) {
    const auto log_integrand = [&](double eta) { return f(eta) - (0.5 * eta * eta); };
    const Point peak = climb(log_integrand, start, width);
    log_mean_ = peak.f;
    if (!std::isfinite(peak.f)) return;
    const auto add = [&](double eta) {
      const double height = log_integrand(eta) - peak.f;
      // NaN, like -∞, is a shift that gives some specimen no chance.
      nodes_.push_back({eta, height > -kInfinity ? exp(height) : 0.0});
      return height > -kDepth;
    };
    double step = kSpacing * width;
    double coarse = 2.0;
    double total = 1.0;
    nodes_.reserve(32);
    nodes_.push_back({peak.x, 1.0});
    double lowest = peak.x;
    for (const double side : {1.0, -1.0}) {
      bool goes_on = true;
      for (int k = 1; goes_on && k <= kMostNodes; ++k) {
        goes_on = add(lowest = peak.x + (side * k * step));
        total += nodes_.back().f;
        if (k % 2 == 0) coarse += 2.0 * nodes_.back().f;
      }
    }
    for (int i = 0; i < kMostHalvings && abs(coarse - total) > kCoarseError * total; ++i) {
      coarse = 2.0 * total;
      for (std::size_t k = 0, gaps = nodes_.size() - 1; k < gaps; ++k) {
        add(lowest + ((static_cast<double>(k) + 0.5) * step));
        total += nodes_.back().f;
      }
      step *= 0.5;
    }
    for (Point& node : nodes_) node.f /= total;
    log_mean_ += log(total * step) - kLogRootTwoPi;
  }

  double log_mean() const { return log_mean_; }
  const std::vector<Point>& nodes() const { return nodes_; }

 private:
  // Newton's method on parabolas through three points, to within half the width that it sets.
  template <class F>
  static Point climb(const F& f, double start, double& width) {
    Point best{start, f(start)};
    for (int i = 0; i < 60 && std::isfinite(best.f); ++i) {
      const double ahead = f(best.x + width) - best.f;
      const double behind = f(best.x - width) - best.f;
      if (!std::isfinite(ahead + behind)) {
        width *= 0.25;
        continue;
      }
      // The normal density alone has a curvature of 1.
      const double curvature = std::max(-(ahead + behind) / (width * width), 1.0);
      double step = (ahead - behind) / (2.0 * width * curvature);
      const double before = width;
      width = std::max(1.0 / sqrt(curvature), 0.1 * before);
      if (abs(step) < 0.5 * width && abs(log(width / before)) < 0.5) break;
      for (int k = 0; k < 10; ++k, step *= 0.3) {
        const Point next{best.x + step, f(best.x + step)};
        if (!(next.f > best.f)) continue;
        best = next;
        break;
      }
    }
    return best;
  }

  double log_mean_;
  std::vector<Point> nodes_;
};

// f(inner), from its value and two derivatives there.
void apply(double value, double first, double second, Expansion& inner) {
  inner.value = value;
  inner.hessian =
      (first * inner.hessian) + (second * inner.gradient.lazyProduct(inner.gradient.transpose()));
  inner.gradient *= first;
}

class WithLots final : public WithEffects {
 public:
  WithLots(const Model& curve, const Coding& coding, Acts on, Distribution distribution,
           const Wrap& wrap)
      : WithEffects(curve, coding, on, wrap),
        distribution_(distribution),
        unit_(coding.scatter_in(on)) {}

  double sigma_lot(const Vector& theta) const override { return unit_ * sqrt(theta[last()]); }

  Box box(const Frame& frame) const override {
    Box result = WithEffects::box(frame);
    result.lower[last()] = 0.0;
    return result;
  }

  double exact_loglik(const Sample& sample, Distribution distribution,
                      const Vector& theta) const override {
    return over_lots(sample, distribution, theta, nullptr);
  }
  void exact_loglik(const Sample& sample, Distribution distribution, const Vector& theta,
                    Expansion& out) const override {
    over_lots(sample, distribution, theta, &out);
  }

  double z(const Frame& frame, const Vector& theta, double s, double u) const override {
    return new_lot(frame, theta, s, u, nullptr);
  }
  void residual(const Frame& frame, const Vector& theta, double s, double u,
                Expansion& out) const override {
    new_lot(frame, theta, s, u, &out);
  }
  Residual residual(const Frame& frame, const Vector& theta, double s, double u) const override {
    const Reach reach = reach_of(frame, theta, s, u);
    const double here = z(frame, theta, s, u);
    if (reach.is_remote)
      return {here, WithEffects::residual(frame, shifted(theta, 0.0), s, u).log_slope -
                        log(reach.widening)};
    const auto log_pdf = [&](const Vector& in_lot, Expansion*) {
      const Residual own = WithEffects::residual(frame, in_lot, s, u);
      return log_density(distribution_, own.z) + own.log_slope;
    };
    return {here,
            log_mean(log_pdf, theta, reach.start, 1.0, nullptr) - log_density(distribution_, here)};
  }

  bool overload(const Frame&, const Vector&, double, double, double, Expansion&) const override {
    return false;
  }

  // The root has no derivative at zero, so there it borrows those of a point nearby.
  Duals parameters(const Frame& frame, const Duals& theta) const override {
    Duals result = WithEffects::parameters(frame, theta);
    const Dual& variance = theta[last()];
    const double slope = 0.5 / sqrt(variance.value > 0 ? variance.value : 1e-12);
    result.push_back(chain(variance, sqrt(variance.value), slope, -2.0 * slope * slope * slope) *
                     unit_);
    return result;
  }
  Duals to_usp(const Frame& frame, Distribution distribution, const Duals& theta) const override {
    Duals usp = WithEffects::to_usp(frame, distribution, theta);
    usp.push_back((log(theta[last()]) * 0.5) + log(unit_));
    return usp;
  }
  Duals from_usp(const Frame& frame, Distribution distribution, const Duals& usp) const override {
    Duals theta = WithEffects::from_usp(frame, distribution, usp);
    theta.push_back(exp((usp[last()] - log(unit_)) * 2.0));
    return theta;
  }

 private:
  // How a point looks from the lots, were z normal and linear in their shift.
  struct Reach {
    double z, widening, start;
    // So far into a tail that no fraction could tell it from 0 or 1.
    bool is_remote;
  };

  int last() const { return size() - 1; }
  // The coordinates of one lot.
  Vector shifted(Vector theta, double shift) const {
    theta[last()] = shift;
    return theta;
  }

  // The log of the mean over lots of exp(f), where f(θ of one lot, null or its Expansion) is the
  // log-likelihood of so many specimens.
  template <class F>
  double log_mean(const F& f, const Vector& theta, double start, double specimens,
                  Expansion* out) const {
    const auto mean_at = [&](double v) {
      const auto of_eta = [&](double eta) { return f(shifted(theta, sqrt(v) * eta), nullptr); };
      return NormalMean(of_eta, start, 1.0 / sqrt(1.0 + (specimens * v)));
    };
    const double variance = theta[last()];
    if (out == nullptr)
      return variance == 0 ? f(shifted(theta, 0.0), nullptr) : mean_at(variance).log_mean();

    // Derivatives in v are differences of terms in 1 / √v, so near zero they come from farther out.
    const double v = std::max(variance, 1e-4 / specimens);
    const NormalMean mean = mean_at(v);
    *out = {v == variance ? mean.log_mean() : log_mean(f, theta, start, specimens, nullptr),
            Vector::Zero(size()), Matrix::Zero(size(), size())};
    Expansion part;
    for (const auto& [eta, share] : mean.nodes()) {
      if (share < 1e-13) continue;
      f(shifted(theta, sqrt(v) * eta), &part);
      const double slope = 0.5 * eta / sqrt(v);
      part.hessian.row(last()) *= slope;
      part.hessian.col(last()) *= slope;
      part.gradient[last()] *= slope;
      part.hessian(last(), last()) -= 0.5 * part.gradient[last()] / v;
      out->gradient += share * part.gradient;
      out->hessian += share * (part.hessian + part.gradient.lazyProduct(part.gradient.transpose()));
    }
    out->hessian -= out->gradient.lazyProduct(out->gradient.transpose());
    out->gradient += (variance - v) * out->hessian.col(last());
    return out->value;
  }

  double over_lots(const Sample& sample, Distribution distribution, const Vector& theta,
                   Expansion* out) const {
    const std::vector<std::size_t>& starts = coding().lot_starts();
    const double specimens =
        std::max(sample.failures.total_weight / static_cast<double>(starts.size() - 1), 1.0);
    if (out != nullptr) *out = {0.0, Vector::Zero(size()), Matrix::Zero(size(), size())};
    Sample room;
    Expansion part;
    double total = 0.0;
    for (std::size_t lot = 0; lot + 1 < starts.size(); ++lot) {
      const auto in_lot = [&](const Vector& own, Expansion* expansion) {
        Watch::checkpoint(static_cast<std::size_t>(std::min(specimens, 1e6)));
        return loglik_of(sample, starts[lot], starts[lot + 1], distribution, own, room, expansion);
      };
      total += log_mean(in_lot, theta, 0.0, specimens, out == nullptr ? nullptr : &part);
      if (out == nullptr) continue;
      out->value = total;
      out->gradient += part.gradient;
      out->hessian += part.hessian;
    }
    return total;
  }

  Reach reach_of(const Frame& frame, const Vector& theta, double s, double u) const {
    const auto z_at = [&](double eta) {
      return WithEffects::z(frame, shifted(theta, sqrt(theta[last()]) * eta), s, u);
    };
    const double own = z_at(0.0);
    const double fall = z_at(-1.0) - own;
    if (!std::isfinite(fall)) return {own, 1.0, 0.0, !std::isfinite(own)};
    const double widening = std::hypot(1.0, fall);
    const double at_peak = own / (widening * widening);
    const bool is_steep =
        (own < 0 ? reflected(distribution_) : distribution_) == Distribution::weibull;
    return {own, widening, at_peak * fall,
            abs(own) > 200.0 * widening || (is_steep && abs(at_peak) > 12.0)};
  }

  // The mean is taken in the smaller tail, as the chance that a reflected variable survives.
  double new_lot(const Frame& frame, const Vector& theta, double s, double u,
                 Expansion* out) const {
    const Reach reach = reach_of(frame, theta, s, u);
    if (reach.is_remote) {
      if (out != nullptr) {
        WithEffects::residual(frame, shifted(theta, 0.0), s, u, *out);
        apply(reach.z / reach.widening, 1.0 / reach.widening, 0.0, *out);
        out->gradient[last()] = 0.0;
      }
      return reach.z / reach.widening;
    }
    const double sign = reach.z < 0 ? -1.0 : 1.0;
    const Distribution family = sign < 0 ? reflected(distribution_) : distribution_;
    const auto log_tail = [&](const Vector& in_lot, Expansion* own) {
      if (own != nullptr) WithEffects::residual(frame, in_lot, s, u, *own);
      const double z = own != nullptr ? own->value : WithEffects::z(frame, in_lot, s, u);
      const Terms terms = terms_at(family, false, sign * z);
      const double value = first_lane(terms.value);
      if (own != nullptr)
        apply(value, sign * first_lane(terms.first), first_lane(terms.second), *own);
      return value;
    };
    const double tail = log_mean(log_tail, theta, reach.start, 1.0, out);
    const auto excess = [&](double a) {
      return tail - first_lane(terms_at(family, false, a).value);
    };
    const double a = tail > -600.0 ? -quantile(reflected(family), exp(tail))
                                   : rising_root(excess, 5.0, 0.0, 1e6, 1e-12);
    if (out != nullptr) {
      const Terms terms = terms_at(family, false, a);
      const double slope = 1.0 / first_lane(terms.first);
      apply(sign * a, sign * slope, -sign * first_lane(terms.second) * slope * slope * slope, *out);
    }
    return sign * a;
  }

  Distribution distribution_;
  double unit_;
};

}  // namespace

std::unique_ptr<const WithEffects> with_lots(const Model& curve, const Coding& coding, Acts on,
                                             Distribution distribution,
                                             const WithEffects::Wrap& wrap) {
  return std::make_unique<const WithLots>(curve, coding, on, distribution, wrap);
}

}  // namespace runout::detail
