// The random fatigue-limit model of Pascual and Meeker (1999). Each specimen has its own limit γ:
//
//   log N = β0 + β1 log(S - γ) + σ ε,   log γ = μγ + σγ η.
//
// A specimen has failed by N cycles if γ + X < S, where log X = (log N - β0) / β1 + τ ε and
// τ = σ / |β1|. So F is the distribution of a sum of two variables, and z is its quantile.
//
// The first four coordinates are Stromeyer's, for a nominal curve that has all the scatter: τ0 in
// the log excess. The fifth is the share φ of it that the limit takes:
//
//   τ = (1 - φ) τ0,   σγ = φ τ0 c,   μγ = log(nominal limit) + σγ² expm1(k),
//
// where c is the excess over S_Low of a stress low in the tests. The last term lets the typical
// limit lie above S_Low, which the nominal one cannot.
//
// The nominal curve's θ0 is the working one plus enough to keep σγ below its cap, which makes that
// edge of the domain a face of the box.
#include "optimize/roots.hpp"
#include "optimize/watch.hpp"
#include "relationships/lattice.hpp"
#include "relationships/threshold.hpp"

namespace runout::detail {
namespace {

// Enough closeness to give a limit of zero a logarithm, and too little to matter.
constexpr double kLeastCloseness = 1e-10;

// Past this σγ the limits pile up near zero, where the likelihood is not regular and at last
// has a spike.
double widest(Distribution limit) { return limit == Distribution::weibull ? 0.5 : 1.0; }

// σγ, times the nominal curve's θ0.
template <class Theta>
auto limit_scatter(const Frame& frame, const Theta& theta) {
  const auto& k = std::get<3>(theta);
  return std::get<4>(theta) * excess_span(frame, k) * (exp(-k) + expm1(0.25 * frame.span));
}

// What the nominal curve's θ0 has above the working one.
template <class Scatter>
auto added_gain(const Scatter& scatter, double cap) {
  const auto needed = scatter / cap;
  return sqrt((needed * needed) + (kLeastGain * kLeastGain)) - kLeastGain;
}

auto tied(const Duals& theta) { return std::tie(theta[0], theta[1], theta[2], theta[3], theta[4]); }

Duals nominal(const Frame& frame, Duals theta, double cap) {
  theta[0] = theta[0] + added_gain(limit_scatter(frame, tied(theta)), cap);
  return theta;
}

template <class K, class Sigma>
auto mu_gamma_of(const K& k, const Sigma& sigma_gamma) {
  return log(-expm1(-(k + kLeastCloseness))) + (sigma_gamma * sigma_gamma * expm1(k));
}

// In units of log(stress / S_Low): μγ and σγ; the location of log X as a line in u; and τ.
template <class Theta>
auto coefficients_of(const Frame& frame, const Theta& theta, double cap) {
  const auto& k = std::get<3>(theta);
  const auto scatter = limit_scatter(frame, theta);
  const auto per_gain = 1.0 / (std::get<0>(theta) + added_gain(scatter, cap));
  const auto of_life = excess_span(frame, k) * per_gain;
  const auto sigma_gamma = scatter * per_gain;
  return std::tuple(mu_gamma_of(k, sigma_gamma), sigma_gamma, -k - (of_life * std::get<1>(theta)),
                    of_life * std::get<2>(theta), (1.0 - std::get<4>(theta)) * of_life);
}

// A line just below every failure, with limits that make up the rest of each stress. Such limits
// are small and widely scattered, and fit strengths that are skewed upwards. The maximum there lies
// far from any that a curve with a fixed limit leads to.
Vector small_limits(const Sample& sample, double cap) {
  const Frame& frame = sample.frame;
  const Group& failures = sample.failures;
  const auto mean = [&](const auto& of) {
    double total = 0.0;
    for (std::size_t i = 0; i < failures.size; ++i)
      total += failures.weight[i] * of(failures.s[i] * frame.span, failures.u[i]);
    return total / failures.total_weight;
  };
  const auto deviation = [&](const auto& of) {
    const double centre = mean(of);
    return sqrt(mean([&](double x, double u) { return std::pow(of(x, u) - centre, 2); }));
  };
  const double middle = mean([](double, double u) { return u; });
  const double fall = mean([&](double x, double u) { return x * (middle - u); }) /
                      mean([&](double, double u) { return (u - middle) * (u - middle); });
  double offset = kInfinity;
  for (std::size_t i = 0; i < failures.size; ++i)
    offset = std::min(offset, (failures.s[i] * frame.span) + (fall * failures.u[i]));
  offset -= 0.8 * deviation([&](double x, double u) { return x + (fall * u); });

  const auto log_limit = [&](double x, double u) { return log(exp(x) - exp(offset - (fall * u))); };
  const double mu = mean(log_limit);
  const double sigma = std::min(deviation(log_limit), 0.9 * cap);
  const auto miss = [&](double log_k) { return mu_gamma_of(exp(log_k), sigma) - mu; };
  const double k = exp(rising_root(miss, 0.0, -20.0, log(kCloseness.upper), 1e-3));
  const double scatter = limit_scatter(frame, std::tuple(0.0, 0.0, 0.0, k, 1.0));
  const double gain = scatter / (sigma * excess_span(frame, k));
  // Some scatter in life spares the limits the outliers.
  const double share = 1.0 - std::min(0.2 * k, 0.07);
  const Vector theta = vector_of(
      {(scatter / sigma) - added_gain(scatter, cap), -(k + offset) * gain, fall * gain, k, share});
  return fall > 0 && theta.allFinite() ? theta : Vector();
}

// Those of log(γ / S) and log(X / S).
template <class Coefficients>
auto locations(const Frame& frame, const Coefficients& c, Pack s, Pack u) {
  const auto& [mu_gamma, sigma_gamma, offset, fall, tau] = c;
  return std::pair(mu_gamma - (s * frame.span), offset - (fall * u) - (s * frame.span));
}

// The a >= 0 at which a normal tail has this logarithm, even if the tail itself underflows.
double normal_beyond(double log_tail) {
  if (log_tail > -600.0) return -quantile(Distribution::lognormal, exp(log_tail));
  double a = sqrt(-2.0 * log_tail);
  for (int i = 0; i < 4; ++i) {
    const Terms terms = terms_at(Distribution::lognormal, false, a);
    a -= (first_lane(terms.value) - log_tail) / first_lane(terms.first);
  }
  return a;
}

// The z that has this log chance of a standard variable below it, or above it.
template <class Log>
auto z_with(Distribution distribution, SumEvent event, const Log& log_tail) {
  const double tail = std::min(value_of(log_tail), -1e-17);
  const bool below = event == SumEvent::below;
  Distribution family = distribution;
  double a = 0.0;  // z, or -z for the lower tail.
  if (distribution == Distribution::lognormal) {
    a = normal_beyond(tail);
  } else if (below) {
    family = Distribution::frechet;
    a = tail < -40.0 ? -tail : -quantile(distribution, exp(tail));
  } else {
    a = log(-tail);
  }
  const Terms terms = terms_at(family, false, a);
  const double sign = below ? -1.0 : 1.0;
  const double slope = 1.0 / first_lane(terms.first);
  return chain(log_tail, sign * a, sign * slope,
               -sign * first_lane(terms.second) * slope * slope * slope);
}

// Each is an integral.
constexpr std::size_t kWorkOfAChance = 64;

class RandomFatigueLimit final : public Model {
  template <class Theta>
  auto coefficients(const Frame& frame, const Theta& theta) const {
    return coefficients_of(frame, theta, cap_);
  }

 public:
  RandomFatigueLimit(Distribution life, Distribution limit)
      : scatters_{life, limit}, cap_(widest(limit)) {
    Description& d = describe(Relationship::random_fatigue_limit, "random_fatigue_limit");
    d.parameters = {{"beta0"}, {"beta1"}, kSigma, {"mu_gamma"}, {"sigma_gamma", true, true}};
    d.usps = {"log_t_low", "log_t_high", "logit_limit", "log_sigma", "logit_share"};
    d.formula =
        "log N = beta0 + beta1 log(S − γ) + sigma ε, where log γ = mu_gamma + sigma_gamma η";
    d.priors = {{"sigma", "log_sigma"}, {"mu_gamma", "logit_limit"}};
    d.nominal_usps = d.has_random_limit = true;
    d.shape_usps = {2, 4};
    d.linear_in_life = true;
    d.limits = {{&basquin(),
                 {3, Face::lower},
                 [](const Vector& line) { return with_shape(line, {0.0, 0.0}); },
                 [](const Vector& theta) {
                   return Vector(line_of(theta) / (theta[4] < 1.0 ? 1.0 - theta[4] : 1.0));
                 },
                 [](const Duals& p) { return Duals{p[0], p[1], p[2], -kInfinity, kNaN}; },
                 1U << 4},
                {&stromeyer(),
                 {4, Face::lower},
                 [](const Vector& theta) { return with_shape(theta, {theta[3], 0.0}); },
                 [](const Vector& theta) { return with_shape(theta, {theta[3]}); },
                 [](const Duals& p) { return Duals{p[0], p[1], p[3], log(p[2]), 0.0}; }}};
    d.borders = {{{4, Face::upper}, "the limit takes all of the scatter", 2, true},
                 {{3, Face::upper}, kHighestLimit},
                 {{0, Face::lower}, "the limit grows more scattered than the model allows"}};
    d.shapes = {vector_of({2.0, 0.5}), vector_of({2.0, 0.9})};
    d.further_shapes = {vector_of({3.0, 0.97}), vector_of({0.3, 0.3}), vector_of({4.5, 0.5})};
    d.far_shapes = {vector_of({3.5, 0.1})};
    d.levels = 3;
    d.has_spikes = false;
    d.scatters = scatters_;
  }

  Box box(const Frame&) const override { return make_box(true, {kCloseness, {0.0, 1.0, 0.3}}); }

  // Weibull limits are skewed downwards if their scatter is small and upwards if it is large, so
  // the two kinds often have a maximum each. Lognormal ones seldom do.
  Vector start(const Sample& sample) const override {
    return scatters_.limit == Distribution::weibull ? small_limits(sample, cap_) : Vector();
  }
  Vector other_start(const Sample& sample, int attempt) const override {
    const bool is_due = attempt == 0 && scatters_.limit != Distribution::weibull;
    return is_due ? small_limits(sample, cap_) : Vector();
  }

  double exact_loglik(const Sample& sample, Distribution, const Vector& theta) const override {
    const auto c = coefficients(sample.frame, kernel::as_array<5>(theta));
    return sum(total<Pack>(sample, c)) + (sample.failures.total_weight * log(std::get<3>(c)));
  }

  void exact_loglik(const Sample& sample, Distribution, const Vector& theta,
                    Expansion& out) const override {
    const auto c = coefficients(sample.frame, kernel::variables_of<5>(theta));
    const auto sums = sum_lanes(total<DenseJet<Pack, 5>>(sample, c));
    kernel::unpack<5>(substitute(sums, c) + (sample.failures.total_weight * log(std::get<3>(c))),
                      out);
  }

  double z(const Frame& frame, const Vector& theta, double s, double u) const override {
    const auto c = coefficients(frame, kernel::as_array<5>(theta));
    const SumEvent event = smaller_tail(frame, c, s, u);
    return z_with(scatters_.life, event, first_lane(chance<Pack>(event, frame, c, s, u)));
  }

  Residual residual(const Frame& frame, const Vector& theta, double s, double u) const override {
    const auto c = coefficients(frame, kernel::as_array<5>(theta));
    const double here = z(frame, theta, s, u);
    const double log_f = first_lane(chance<Pack>(SumEvent::density, frame, c, s, u));
    return {here, log_f + log(std::get<3>(c)) - log_density(scatters_.life, here)};
  }

  void residual(const Frame& frame, const Vector& theta, double s, double u,
                Expansion& out) const override {
    const auto c = coefficients(frame, kernel::variables_of<5>(theta));
    const SumEvent event = smaller_tail(frame, c, s, u);
    const auto in_each_lane = chance<DenseJet<Pack, 5>>(event, frame, c, s, u);
    const auto log_tail = sum_lanes(in_each_lane) / static_cast<double>(Pack::kLanes);
    kernel::unpack<5>(z_with(scatters_.life, event, substitute(log_tail, c)), out);
  }

  std::optional<RandomLimit> random_limit(const Frame& frame, const Vector& theta) const override {
    const auto [mu, sigma, offset, fall, tau] = coefficients(frame, kernel::as_array<5>(theta));
    return RandomLimit{scatters_.limit, mu, sigma, offset, fall, tau};
  }

  // τ grows and σγ stays, so the nominal scatter grows by less, and the limit's share of it falls.
  Duals widened(const Frame& frame, const Duals& theta, const Dual& c) const override {
    const Dual growth = theta[4] + ((1.0 - theta[4]) * exp(c));
    Duals result = nominal(frame, theta, cap_);
    for (const int i : {0, 1, 2, 4}) result[i] = result[i] / growth;
    result[0] = result[0] - added_gain(limit_scatter(frame, tied(result)), cap_);
    return result;
  }

  Duals parameters(const Frame& frame, const Duals& theta) const override {
    const ExcessLine line(frame, nominal(frame, theta, cap_));
    const auto c = coefficients(frame, tied(theta));
    return {line.beta0, line.beta1, (1.0 - theta[4]) * line.sigma, std::get<0>(c) + frame.log_s_low,
            std::get<1>(c)};
  }

  // Those of the nominal curve, and the logit of the limit's share.
  Duals to_usp(const Frame& frame, Distribution distribution, const Duals& theta) const override {
    Duals usp = stromeyer().to_usp(frame, distribution, nominal(frame, theta, cap_));
    usp.push_back(logit(theta[4]));
    return usp;
  }

  Duals from_usp(const Frame& frame, Distribution distribution, const Duals& usp) const override {
    Duals theta = stromeyer().from_usp(frame, distribution, usp);
    theta.push_back(inverse_logit(usp[4]));
    theta[0] = theta[0] - added_gain(limit_scatter(frame, tied(theta)), cap_);
    return theta;
  }

 private:
  template <class Coefficients>
  std::pair<Summand, Summand> summands(const Frame& frame, const Coefficients& c, Pack s,
                                       Pack u) const {
    const auto [a, b] = locations(frame, kernel::as_variables<Pack>(c), s, u);
    return {{scatters_.limit, a.value, value_of(std::get<1>(c))},
            {scatters_.life, b.value, value_of(std::get<4>(c))}};
  }

  // The log chance of an event, as a Pack or as a jet in the coefficients. A density is per unit
  // of log X.
  template <class Result, class Coefficients>
  RUNOUT_FLATTEN Result chance(SumEvent event, const Frame& frame, const Coefficients& c, Pack s,
                               Pack u, Lattice& lattice) const {
    Watch::checkpoint(kWorkOfAChance);
    const auto [limit, excess] = summands(frame, c, s, u);
    if constexpr (std::is_same_v<Result, Pack>) {
      return lattice.log_chance(event, limit, excess);
    } else {
      const auto variables = kernel::as_variables<Pack>(c);
      const auto [a, b] = locations(frame, variables, s, u);
      return substitute(lattice.log_chance_jet(event, limit, excess),
                        std::tuple(a, std::get<1>(variables), b, std::get<4>(variables)));
    }
  }

  // The same, for one point alone.
  template <class Result, class Coefficients>
  Result chance(SumEvent event, const Frame& frame, const Coefficients& c, double s,
                double u) const {
    const auto [limit, excess] = summands(frame, c, s, u);
    Lattice lattice(limit, excess);
    lattice.cover(event, limit, excess);
    return chance<Result>(event, frame, c, s, u, lattice);
  }

  template <class Total, class Coefficients>
  Total total(const Sample& sample, const Coefficients& c) const {
    const auto for_each_specimen = [&](const auto& visit) {
      sample.failures.for_each_pack([&](auto... pack) { visit(SumEvent::density, pack...); });
      sample.runouts.for_each_pack([&](auto... pack) { visit(SumEvent::above, pack...); });
    };
    const auto any_specimen = summands(sample.frame, c, 0.0, 0.0);
    Lattice lattice(any_specimen.first, any_specimen.second);
    for_each_specimen([&](SumEvent event, Pack s, Pack u, Pack) {
      const auto [limit, excess] = summands(sample.frame, c, s, u);
      lattice.cover(event, limit, excess);
    });
    Total result = Pack(0.0);
    for_each_specimen([&](SumEvent event, Pack s, Pack u, Pack weight) {
      result = result + (chance<Total>(event, sample.frame, c, s, u, lattice) * weight);
    });
    return result;
  }

  // Whether the typical specimen has failed tells which tail keeps its digits.
  template <class Coefficients>
  SumEvent smaller_tail(const Frame& frame, const Coefficients& c, double s, double u) const {
    const auto [limit, excess] = summands(frame, c, s, u);
    const double typical = first_lane(exp(limit.location) + exp(excess.location));
    return typical < 1.0 ? SumEvent::above : SumEvent::below;
  }

  Scatters scatters_;
  double cap_;
};

constexpr Distribution kNormal = Distribution::lognormal, kExtreme = Distribution::weibull;

}  // namespace

const Model& random_limit_lognormal() { return the<RandomFatigueLimit, kNormal, kNormal>(); }
const Model& random_limit_lognormal_weibull() {
  return the<RandomFatigueLimit, kNormal, kExtreme>();
}
const Model& random_limit_weibull_lognormal() {
  return the<RandomFatigueLimit, kExtreme, kNormal>();
}
const Model& random_limit_weibull() { return the<RandomFatigueLimit, kExtreme, kExtreme>(); }

}  // namespace runout::detail
