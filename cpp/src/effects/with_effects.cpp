#include "effects/with_effects.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "effects/local.hpp"
#include "effects/lots.hpp"
#include "relationships/catalogue.hpp"

namespace runout::detail {
namespace {

// In strides. At the end of its range, a term makes one scatter ninety times another.
constexpr double kMostShift = 1e3, kMostWidening = 3.0;

Frame shifted(Frame frame, double log_stress, double log_cycles) {
  for (double* each : {&frame.log_s_low, &frame.log_s_min, &frame.log_s_max}) *each += log_stress;
  for (double* each : {&frame.log_n_high, &frame.log_n_min, &frame.log_n_max}) *each += log_cycles;
  return frame;
}

void clear(Expansion& out, Eigen::Index size) {
  out.value = 0.0;
  out.gradient.setZero(size);
  out.hessian.setZero(size, size);
}

}  // namespace

WithEffects::WithEffects(const Model& curve, const Coding& coding, std::optional<Acts> lots,
                         const Wrap& wrap)
    : curve_(curve), coding_(coding), lots_(lots), sliding_(dynamic_cast<const Sliding*>(&curve)) {
  const std::vector<Term>& terms = coding.terms();
  Description& d = describe(Relationship::custom, {}) = curve.description();
  d.effects = static_cast<int>(terms.size()) + (lots ? 1 : 0);
  if (curve.size() + d.effects > kMaxSize) {
    throw DataError("With these effects " + std::string(d.name) + " has " +
                    std::to_string(curve.size() + d.effects) + " parameters, and the limit is " +
                    std::to_string(kMaxSize) + ". Use fewer effects or levels.");
  }
  d.is_concave = d.is_concave && !lots && !coding.has_terms_on(Acts::scatter);
  d.is_box_cox = false;
  d.has_moving_jumps = d.rough != nullptr && !d.linear_in_life && coding.has_terms_on(Acts::life);
  if (const Acts axis = d.linear_in_stress ? Acts::life : Acts::strength;
      sliding_ != nullptr && coding.has_terms_on(axis))
    slides_ = axis;
  meanings_.reserve(terms.size());
  for (const Term& term : terms) {
    if (term.on == Acts::scatter) {
      meanings_.push_back(term.name +
                          " goes to an extreme, so that some specimens have no scatter");
      for (const Face::Side side : {Face::lower, Face::upper})
        d.borders.push_back({{size(), side}, meanings_.back()});
    }
    d.parameters.push_back({term.name, false, term.on == Acts::scatter});
    d.usps.emplace_back(term.name);
  }
  if (lots) {
    d.borders.push_back({{size(), Face::lower}, "the lots cease to differ", size(), true});
    d.parameters.push_back({"sigma_lot", true, true});
    d.usps.emplace_back("log_sigma_lot");
  }

  const int effects = d.effects;
  const auto keeping_effects = [effects](auto map) {
    return [effects, map = std::move(map)](const Vector& theta) {
      return stacked(map(theta.head(theta.size() - effects)), theta.tail(effects));
    };
  };
  for (Limit& limit : d.limits) {
    limit.model = &wrap(*limit.model);
    limit.embed = keeping_effects(limit.embed);
    limit.project = keeping_effects(limit.project);
    limit.parameters = [effects, own = limit.parameters](const Duals& all) {
      Duals result = own(first_of(all, all.size() - effects));
      for (std::size_t i = all.size() - effects; i < all.size(); ++i) result.push_back(all[i]);
      return result;
    };
  }
  const Model& straight = d.straight == nullptr ? basquin() : *d.straight;
  d.straight = &straight == &curve ? this : &wrap(straight);
}

double WithEffects::anchor(const Frame& frame, std::size_t term) const {
  const Term& own = coding_.terms()[term];
  if (own.on == Acts::scatter || !coding_.is_centred()) return own.centre;
  return coding_.x(own.on == Acts::strength ? frame.low_cell : frame.high_cell)[term];
}

Shifts WithEffects::shifts(const Frame& frame, const Vector& theta, const double* x) const {
  std::array<double, 3> sums{};
  for (std::size_t i = 0; i < coding_.terms().size(); ++i) {
    const Term& term = coding_.terms()[i];
    sums.at(static_cast<std::size_t>(term.on)) +=
        theta[curve_.size() + static_cast<int>(i)] * term.unit * (x[i] - anchor(frame, i));
  }
  return {sums[0], sums[1], sums[2]};
}

Vector WithEffects::slide_slopes(const Frame& frame, const double* x) const {
  Vector slopes = Vector::Zero(size());
  const double unit = slides_ == Acts::life ? frame.range : frame.span;
  for (std::size_t i = 0; i < coding_.terms().size(); ++i) {
    if (const Term& term = coding_.terms()[i]; term.on == slides_)
      slopes[curve_.size() + static_cast<int>(i)] = term.unit * (x[i] - anchor(frame, i)) / unit;
  }
  return slopes;
}

Vector WithEffects::own_theta(const Frame& frame, const Vector& theta, double scatter) const {
  const Vector own = theta.head(curve_.size());
  return scatter == 0 ? own : values(curve_.widened(frame, variables(own), scatter));
}

std::vector<double> WithEffects::residuals(const Frame& frame, const Vector& theta,
                                           const Group& group) const {
  const Frame own = frame.at(nullptr);
  Vector typical = theta;
  if (lots_) typical[size() - 1] = 0.0;
  std::vector<double> result(group.size);
  for (std::size_t cell = 0; cell < coding_.cells(); ++cell) {
    const Local local(*this, own, typical, coding_.x(cell));
    for (std::size_t i = group.starts[cell]; i < group.starts[cell + 1]; ++i) {
      result[i] =
          curve_.z(own, local.theta(), group.s[i] - local.s_shift(), group.u[i] - local.u_shift());
    }
  }
  return result;
}

Box WithEffects::box(const Frame& frame) const {
  const Box own = curve_.box(frame.at(nullptr));
  const int effects = description().effects;
  Vector most = Vector::Constant(effects, kMostShift);
  for (std::size_t i = 0; i < coding_.terms().size(); ++i) {
    if (coding_.terms()[i].on == Acts::scatter) most[static_cast<int>(i)] = kMostWidening;
  }
  return {stacked(own.lower, -most), stacked(own.upper, most),
          stacked(own.stride, Vector::Ones(effects))};
}

Vector WithEffects::start(const Sample& sample) const {
  Sample own = sample;
  own.frame = sample.frame.at(nullptr);
  const Vector head = curve_.start(own);
  return head.size() == 0 ? head : stacked(head, Vector::Zero(description().effects));
}

Vector WithEffects::other_start(const Sample& sample, int attempt) const {
  Sample own = sample;
  own.frame = sample.frame.at(nullptr);
  const Vector head = curve_.other_start(own, attempt);
  return head.size() == 0 ? head : stacked(head, Vector::Zero(description().effects));
}

// The tested range is that of the specimens, once each is brought to the curve's own condition.
Flaw WithEffects::flaw(const Sample& sample, const Vector& theta) const {
  Sample room;
  Frame& frame = room.frame = sample.frame.at(nullptr);
  frame.log_s_min = frame.log_n_min = kInfinity;
  frame.log_s_max = frame.log_n_max = -kInfinity;
  for (std::size_t cell = 0; cell < coding_.cells(); ++cell) {
    const Shifts shift = shifts(frame, theta, coding_.x(cell));
    if (!room.take(sample, cell, shift.strength / frame.span, shift.life / frame.range)) continue;
    for (const Group* group : {&room.failures, &room.runouts}) {
      for (std::size_t i = 0; i < group->size; ++i) {
        const double log_stress = frame.log_s_low + (group->s[i] * frame.span);
        const double log_cycles = frame.log_n_high + (group->u[i] * frame.range);
        frame.log_s_min = std::min(frame.log_s_min, log_stress);
        frame.log_s_max = std::max(frame.log_s_max, log_stress);
        frame.log_n_min = std::min(frame.log_n_min, log_cycles);
        frame.log_n_max = std::max(frame.log_n_max, log_cycles);
      }
    }
  }
  return curve_.flaw(room, theta.head(curve_.size()));
}

double WithEffects::loglik_of(const Sample& sample, std::size_t first, std::size_t last,
                              Distribution distribution, const Vector& theta, Sample& room,
                              Expansion* out) const {
  room.frame = sample.frame.at(nullptr);
  if (out != nullptr) clear(*out, size());
  double total = 0.0;
  Drift drift;
  for (std::size_t cell = first; cell < last; ++cell) {
    Local local(*this, room.frame, theta, coding_.x(cell));
    if (!room.take(sample, cell, local.s_shift(), local.u_shift())) continue;
    if (out == nullptr) {
      total += curve_.loglik(room, distribution, local.theta());
      continue;
    }
    bool is_first = true;
    const auto expand = [&](double s_shift, double u_shift, Expansion& own) {
      if (!std::exchange(is_first, false)) room.take(sample, cell, s_shift, u_shift);
      curve_.loglik(room, distribution, local.theta(), own);
    };
    local.add(expand, drift, *out);
  }
  return out == nullptr ? total : out->value;
}

double WithEffects::exact_loglik(const Sample& sample, Distribution distribution,
                                 const Vector& theta) const {
  Sample room;
  return loglik_of(sample, 0, coding_.cells(), distribution, theta, room, nullptr);
}

void WithEffects::exact_loglik(const Sample& sample, Distribution distribution, const Vector& theta,
                               Expansion& out) const {
  Sample room;
  loglik_of(sample, 0, coding_.cells(), distribution, theta, room, &out);
}

double WithEffects::inspected_loglik(const Sample& sample, Distribution distribution,
                                     const Vector& theta, Expansion* out) const {
  if (out == nullptr) return exact_loglik(sample, distribution, theta);
  exact_loglik(sample, distribution, theta, *out);
  return out->value;
}

const Sample& WithEffects::unmoved(const Sample& sample, Sample& room) const {
  const Description& own = curve_.description();
  const bool moves_stress = !own.linear_in_stress && coding_.has_terms_on(Acts::strength);
  const bool moves_life = !own.linear_in_life && coding_.has_terms_on(Acts::life);
  const Frame& frame = sample.frame;
  if (moves_stress || moves_life) {
    room.frame = frame.at(nullptr);
    room.take(sample, moves_stress ? frame.low_cell : frame.high_cell, 0.0, 0.0);
    // A limit's kinks are at the stresses of runouts. Cells that differ only in their other
    // effects have as many, which stay put too.
    for (std::size_t cell = 0; slides_ == Acts::strength && cell < coding_.cells(); ++cell) {
      if (!slide_slopes(room.frame, coding_.x(cell)).isZero(0.0)) continue;
      const double* stresses = sample.runouts.s.data();
      room.runouts.s.insert(room.runouts.s.end(), stresses + sample.runouts.starts[cell],
                            stresses + sample.runouts.starts[cell + 1]);
    }
  } else if (frame.condition != nullptr && frame.condition->stress.mean > 0) {
    room = sample;
  } else {
    return sample;  // NOLINT(bugprone-return-const-ref-from-parameter): both callers keep it.
  }
  room.frame = frame.at(nullptr);
  return room;
}

Kink WithEffects::kink_near(const Sample& sample, const Vector& theta) const {
  Sample room;
  if (is_straight() || (slides_ && description().rough != nullptr)) return {};
  return curve_.kink_near(unmoved(sample, room), theta.head(curve_.size()));
}

ShortList<Kink, 3> WithEffects::sharpest_kinks(const Sample& sample) const {
  Sample room;
  return curve_.sharpest_kinks(unmoved(sample, room));
}

const Condition& WithEffects::condition_of(const Frame& frame) const {
  if (frame.condition == nullptr) throw DataError(coding_.conditions_needed());
  return *frame.condition;
}

namespace {

// A stress of the frame, in the curve's own frame. Only Goodman and Gerber bend the one axis.
double own_s(const Frame& frame, const Frame& own, double s) {
  const Equivalence& stress = frame.condition->stress;
  if (stress.mean == 0) return s;
  return (stress.to_curve(frame.log_s_low + (s * frame.span)) - own.log_s_low) / own.span;
}

}  // namespace

Residual WithEffects::residual(const Frame& frame, const Vector& theta, double s, double u) const {
  const Frame own = frame.at(nullptr);
  const Local local(*this, own, theta, condition_of(frame).x.data());
  return curve_.residual(own, local.theta(), own_s(frame, own, s) - local.s_shift(),
                         u - local.u_shift());
}

double WithEffects::z(const Frame& frame, const Vector& theta, double s, double u) const {
  const Frame own = frame.at(nullptr);
  const Local local(*this, own, theta, condition_of(frame).x.data());
  return curve_.z(own, local.theta(), own_s(frame, own, s) - local.s_shift(), u - local.u_shift());
}

void WithEffects::residual(const Frame& frame, const Vector& theta, double s, double u,
                           Expansion& out) const {
  const Frame own = frame.at(nullptr);
  Local local(*this, own, theta, condition_of(frame).x.data());
  const auto expand = [&](double s_shift, double u_shift, Expansion& part) {
    curve_.residual(own, local.theta(), own_s(frame, own, s) - s_shift, u - u_shift, part);
  };
  clear(out, size());
  local.add(expand, out);
}

bool WithEffects::overload(const Frame& frame, const Vector& theta, double s, double u, double z,
                           Expansion& out) const {
  const Frame own = frame.at(nullptr);
  if (!curve_.overload(own, theta.head(curve_.size()), s, u, z, out)) return false;
  Local local(*this, own, theta, condition_of(frame).x.data());
  const auto expand = [&](double s_shift, double u_shift, Expansion& part) {
    curve_.overload(own, local.theta(), own_s(frame, own, s) - s_shift, u - u_shift, z, part);
  };
  clear(out, size());
  local.add(expand, out);
  return true;
}

std::optional<RandomLimit> WithEffects::random_limit(const Frame& frame,
                                                     const Vector& theta) const {
  const Condition& condition = condition_of(frame);
  const Frame own = frame.at(nullptr);
  const Shifts shift = shifts(own, theta, condition.x.data());
  auto limit = curve_.random_limit(own, own_theta(own, theta, shift.scatter));
  if (!limit) return limit;
  if (condition.stress.mean > 0 || sigma_lot(theta) > 0) {
    throw std::invalid_argument(
        "The damage of a random fatigue limit cannot be computed with lots, nor with goodman or "
        "gerber. Use walker or swt, or another relationship.");
  }
  limit->mu += shift.strength;
  limit->offset += shift.strength + (limit->fall * shift.life / own.range);
  return limit;
}

// Where strength has effects, a fatigue limit in the reference condition may lie at any height.
ParameterRange WithEffects::range(const Frame& frame, int parameter) const {
  if (parameter >= curve_.size()) return {};
  ParameterRange own = curve_.range(frame.at(nullptr), parameter);
  if (coding_.has_terms_on(Acts::strength) || coding_.has_terms_on(Acts::life)) {
    if (coding_.has_terms_on(Acts::strength) || own.lowest > 0) own.highest = kInfinity;
    own.lowest = std::min(own.lowest, 0.0);
  }
  return own;
}

void WithEffects::append_effects(const Duals& theta, Duals& head) const {
  for (const Term& term : coding_.terms())
    head.push_back((theta[head.size()] * term.unit) + (term.origin + term.base));
}

// A shifted curve is the same θ in a shifted frame. A frame holds plain numbers, so where a shift
// is no change in θ1, the derivatives in it are differences.
Duals WithEffects::parameters(const Frame& frame, const Duals& theta) const {
  const Frame own = frame.at(nullptr);
  const std::vector<Term>& terms = coding_.terms();
  std::array<Dual, 3> shift{0.0, 0.0, 0.0};
  for (std::size_t i = 0; i < terms.size(); ++i) {
    Dual& sum = shift.at(static_cast<std::size_t>(terms[i].on));
    sum = sum - (theta[curve_.size() + i] * (terms[i].unit * anchor(own, i))) -
          (terms[i].base * terms[i].centre);
  }
  auto& [strength, life, scatter] = shift;
  Duals head = first_of(theta, curve_.size());
  if (description().linear_in_stress)
    head[1] = head[1] - (head[0] * std::exchange(strength, 0.0) / own.span);
  if (description().linear_in_life)
    head[1] = head[1] - (head[2] * std::exchange(life, 0.0) / own.range);
  if (coding_.has_terms_on(Acts::scatter)) head = curve_.widened(own, head, scatter);

  const auto at = [&](double in_stress, double in_life) {
    return curve_.parameters(shifted(own, shift[0].value + in_stress, shift[1].value + in_life),
                             head);
  };
  Duals result = at(0.0, 0.0);
  const Duals middle = result;
  const std::array steps{1e-4 * own.span, 1e-4 * own.range};
  const auto varies = [&](int kind) { return shift[kind].gradient != Dual(0.0).gradient; };
  const auto change = [&](int kind) { return (shift[kind] - shift[kind].value) / steps[kind]; };
  const auto add = [&](int in_stress, int in_life, const Dual& first, const Dual& second) {
    const Duals ahead = at(in_stress * steps[0], in_life * steps[1]);
    const Duals behind = at(-in_stress * steps[0], -in_life * steps[1]);
    for (std::size_t i = 0; i < result.size(); ++i) {
      const double bend = (ahead[i].value - middle[i].value) + (behind[i].value - middle[i].value);
      if (std::isfinite(bend))
        result[i] = result[i] + (((ahead[i] - behind[i]) * first + second * bend) * 0.5);
    }
  };
  // With a and b the two changes, the second-order terms are regrouped as differences along a,
  // along b, and along both.
  const Dual both = varies(0) && varies(1) ? change(0) * change(1) : Dual(0.0);
  if (varies(0)) add(1, 0, change(0), (change(0) * change(0)) - both);
  if (varies(1)) add(0, 1, change(1), (change(1) * change(1)) - both);
  if (varies(0) && varies(1)) add(1, 1, 0.0, both);
  append_effects(theta, result);
  return result;
}

// Those of the curve that θ is for, and then the effects themselves.
Duals WithEffects::to_usp(const Frame& frame, Distribution distribution, const Duals& theta) const {
  Duals usp = curve_.to_usp(frame.at(nullptr), distribution, first_of(theta, curve_.size()));
  append_effects(theta, usp);
  return usp;
}

Duals WithEffects::from_usp(const Frame& frame, Distribution distribution, const Duals& usp) const {
  Duals theta = curve_.from_usp(frame.at(nullptr), distribution, first_of(usp, curve_.size()));
  for (const Term& term : coding_.terms())
    theta.push_back((usp[theta.size()] - (term.origin + term.base)) / term.unit);
  return theta;
}

std::shared_ptr<const Model> with_effects(const Model& curve, Distribution distribution,
                                          std::shared_ptr<const Coding> coding,
                                          std::shared_ptr<const Model> owner) {
  // The search knows a model by its address, so each curve is wrapped once.
  struct Family {
    std::shared_ptr<const Coding> coding;
    std::shared_ptr<const Model> owner;
    std::vector<std::unique_ptr<const WithEffects>> models = {};
  };
  const auto family = std::make_shared<Family>(Family{std::move(coding), std::move(owner)});
  const Description& d = curve.description();
  const bool of_strength = d.has_line ? d.linear_in_stress && !d.linear_in_life : d.falls;
  WithEffects::Wrap wrap;
  wrap = [&](const Model& each) -> const Model& {
    for (const auto& model : family->models) {
      if (&model->curve() == &each) return *model;
    }
    const Coding& own = *family->coding;
    auto model =
        own.effects().lot
            ? with_lots(each, own, of_strength ? Acts::strength : Acts::life, distribution, wrap)
            : std::make_unique<const WithEffects>(each, own, std::nullopt, wrap);
    return *family->models.emplace_back(std::move(model));
  };
  return {family, &wrap(curve)};
}

}  // namespace runout::detail
