// Maximum likelihood fits of S-N models. Results are in the units of the data.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runout/custom.hpp"
#include "runout/damage.hpp"
#include "runout/data.hpp"
#include "runout/effects.hpp"
#include "runout/interval.hpp"
#include "runout/names.hpp"

namespace runout {

namespace detail {
struct FitState;
}

// A result was asked of a fit that has no estimate. The message is the fit's.
class FitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

enum class Derivatives { exact, finite };

struct FitOptions {
  // Traditional parameters to hold, by name.
  std::map<std::string, double> fixed;
  Derivatives derivatives = Derivatives::exact;
  // The distribution of a random fatigue limit. By default, that of life.
  std::optional<Distribution> limit_distribution = std::nullopt;
  Effects effects = {};
};

// Rows of equal length.
using Table = std::vector<std::vector<double>>;

// The log-likelihood to second order, in the unrestricted stable parameters (USPs).
struct LogLikelihood {
  double value;
  std::vector<double> gradient;
  Table hessian;
};

struct OtherMaximum {
  Relationship relationship;  // The fit's own, or one of its limits.
  double loglik;
  std::vector<double> usp;
};

// How the likelihood looks at the estimate, in the USPs.
struct Diagnostics {
  std::vector<double> usp;  // Infinite at a limit, and NaN where a USP makes no difference.
  std::vector<double> gradient;
  std::vector<double> eigenvalues;  // Of the Hessian, nearest zero first.
  std::vector<double> weakest_direction;
  Table correlation;
  std::vector<OtherMaximum> other_maxima;
  int evaluations = 0;
};

// An immutable result. Without an estimate its numbers are NaN, and predictions throw FitError.
class Fit {
 public:
  // The name tells one Relationship::custom from another.
  std::string relationship_name() const;
  Relationship relationship() const;
  Distribution distribution() const;
  // That of the fatigue limit, if it is random.
  std::optional<Distribution> limit_distribution() const;
  const Data& data() const;

  Status status() const;
  bool has_estimate() const;
  // The verdict, and what to do next.
  std::string message() const;
  // The likelihood is higher on an edge of the model's domain, so the data hardly support its
  // shape.
  bool edge_is_higher() const;
  // Signs that the data were entered wrongly.
  std::vector<std::string> warnings() const;
  // With Status::limit, the fit of the limiting relationship.
  std::optional<Fit> limit() const;

  // For the density of cycles. The scaled one is for cycles divided by the largest.
  double loglik() const;
  double loglik_scaled() const;
  int free_parameters() const;
  double aic() const;
  // With Hurvich and Tsai's (1989) correction for the number of failures. Infinite with too few.
  double aicc() const;
  double bic() const;

  // An unknown name throws std::invalid_argument.
  double parameter(std::string_view name) const;
  double standard_error(std::string_view name) const;
  // These four share one order.
  std::vector<std::string> parameter_names() const;
  std::vector<double> parameters() const;
  std::vector<double> standard_errors() const;
  Table covariance() const;
  Diagnostics diagnostics() const;

  // The same fit, predicting for one value of each covariate in its effects. A fit with effects
  // must be given them all before it predicts, and those that it has already may be left out. Its
  // parameters stay as they are. Intervals are marked extrapolated outside the tested values.
  Fit at(const Conditions& conditions) const;
  const Effects& effects() const;
  const Conditions& conditions() const;

  // Quantiles, where p is the fraction failing. Life is infinite where that fraction never fails.
  double life(double stress, double p = 0.5) const;
  double strength(double cycles, double p = 0.5) const;
  // False where the p curve turns back. `strength` is then that on the falling branch, or NaN.
  bool strength_is_unique(double cycles, double p = 0.5) const;
  double cdf(double stress, double cycles) const;
  double pdf(double stress, double cycles) const;

  // The standardised residual z, with cdf = Φ(z).
  double residual(double stress, double cycles) const;

  Interval life_interval(double stress, double p = 0.5, const IntervalOptions& options = {}) const;
  Interval strength_interval(double cycles, double p = 0.5,
                             const IntervalOptions& options = {}) const;
  Interval cdf_interval(double stress, double cycles, const IntervalOptions& options = {}) const;
  Interval parameter_interval(std::string_view name, const IntervalOptions& options = {}) const;
  // Pointwise along a curve, which is much quicker than point by point. The second argument has
  // one value, or one for each of the first.
  std::vector<Interval> life_intervals(const std::vector<double>& stress,
                                       const std::vector<double>& p,
                                       const IntervalOptions& options = {}) const;
  std::vector<Interval> strength_intervals(const std::vector<double>& cycles,
                                           const std::vector<double>& p,
                                           const IntervalOptions& options = {}) const;
  std::vector<Interval> cdf_intervals(const std::vector<double>& stress,
                                      const std::vector<double>& cycles,
                                      const IntervalOptions& options = {}) const;

  // The quantile in the conditions `of`, over that in the conditions `to`. A covariate that they
  // leave out is as in `conditions()`, and need not be given at all if it makes no difference.
  Interval strength_ratio(double cycles, double p, const Conditions& of, const Conditions& to,
                          const IntervalOptions& options = {}) const;
  Interval life_ratio(double stress, double p, const Conditions& of, const Conditions& to,
                      const IntervalOptions& options = {}) const;

  // Values of a parameter or a USP that cover its profile.
  std::vector<double> profile_range(std::string_view name, int points) const;
  // The highest log-likelihood at each value, or pair of values. It is -∞ outside the model.
  Table profile(const ProfileAxis& rows, const std::optional<ProfileAxis>& columns = {},
                const Workers& workers = {}) const;

  // For a load history, with the stress and the cycles of each block in order.
  Damage damage(std::vector<double> stress, std::vector<double> cycles) const;

 private:
  friend struct detail::Access;
  explicit Fit(std::shared_ptr<const detail::FitState> state) : state_(std::move(state)) {}
  std::shared_ptr<const detail::FitState> state_;
};

// Needs no starting values. Bad options throw; numerical trouble is the fit's status.
Fit fit(const Data& data, Relationship relationship = Relationship::basquin,
        Distribution distribution = Distribution::lognormal, const FitOptions& options = {});
Fit fit(const Data& data, const CustomRelationship& relationship,
        Distribution distribution = Distribution::lognormal, const FitOptions& options = {});

enum class Criterion { aic, bic, aicc };

struct CompareOptions {
  std::vector<Relationship> relationships = default_relationships();
  std::vector<Distribution> distributions = all_distributions();
  Criterion criterion = Criterion::aic;
  int threads = 1;
  // Fitted as well as `relationships`.
  std::vector<CustomRelationship> custom = {};
  Effects effects = {};
};

// Every relationship with every distribution, best first. Those without an estimate come last.
// A random fatigue limit is fitted with each pair of the distributions that it takes.
std::vector<Fit> compare(const Data& data, const CompareOptions& options = {});

LogLikelihood loglik_at(const Data& data, Relationship relationship, Distribution distribution,
                        const std::vector<double>& usp,
                        std::optional<Distribution> limit_distribution = std::nullopt);

}  // namespace runout
