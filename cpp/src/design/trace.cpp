#include "design/trace.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "bounds/likelihood_ends.hpp"
#include "design/envelope.hpp"

namespace runout::detail {
namespace {

// Where the critical root is simulated, with the tests from 0 to 1. The second is the anchor.
constexpr std::array kPlaces = {-1.0, 0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0, 1.4, 2.5};
// A piece is halved while its middle is this far from its chord, in log stress, or farther
// beyond the tests. The middle is kept, so that the error is about a quarter of this.
constexpr double kTolerance = 1e-3;
constexpr int kMostHalvings = 7;
// A bound below this share of the estimate says only that the data cannot tell.
constexpr double kLeastShare = 0.1;
// How far the curve may reach beyond the tests, as factors.
constexpr double kShorter = 1e4, kLonger = 1e6, kHigher = 20.0, kLower = 1e3;

// A model of strength is followed along its lives. A model of life is followed down its stresses,
// since its strengths may not exist, and a line's life has an exact bound. Either way, the
// position rises towards long lives.
class Tracer {
 public:
  Tracer(const Contender& contender, double p)
      : fit_(Access::of(contender.fit)),
        frame_(fit_.frame()),
        p_(p),
        by_stress_(!fit_.model->description().falls),
        first_(by_stress_ ? -frame_.log_s_max : frame_.log_n_low()),
        last_(by_stress_ ? -frame_.log_s_min : frame_.log_n_max),
        // Tests at one stress, with a fixed slope, have no width of their own.
        width_(std::max(last_ - first_, by_stress_ ? 0.05 : 0.5)),
        quantities_(calibrated_quantities()),
        search_(fit_, quantities_, 1.0 - contender.options.confidence, contender.options,
                contender.departures) {}

  Trace run() {
    const std::vector<Reached> ends = search_.on(-1.0);
    Trace out;
    std::vector<Node> nodes;
    for (std::size_t i = 0; i < ends.size(); ++i) {
      nodes.push_back(node(first_ + (kPlaces[i] * width_), ends[i].root.value, ends[i].end));
      out.without_estimate = std::max(out.without_estimate, ends[i].without_estimate);
    }
    if (!is_of_use(nodes[1])) return out;

    line_ = {nodes[1].point};
    follow({nodes[1], nodes[0]}, first_ - log(by_stress_ ? kHigher : kShorter), -1.0);
    std::reverse(line_.begin(), line_.end());
    follow({nodes.begin() + 1, nodes.end()}, last_ + log(by_stress_ ? kLower : kLonger), 1.0);
    for (std::size_t i = 0; i < line_.size() && line_.size() > 1; ++i)
      out.points.push_back({exp(line_[i].log_cycles), exp(line_[i].log_stress)});
    return out;
  }

 private:
  struct LogPoint {
    double log_cycles, log_stress;
  };
  struct Node {
    double position, root;
    End end;
    LogPoint point;
  };

  static double within_doubles(double position) { return std::clamp(position, -700.0, 700.0); }

  Quantity quantity_at(double position) const {
    return by_stress_ ? Quantity::life(fit_, exp(-within_doubles(position)), p_)
                      : Quantity::strength(fit_, exp(within_doubles(position)), p_);
  }

  std::vector<Quantity> calibrated_quantities() const {
    std::vector<Quantity> quantities;
    quantities.reserve(kPlaces.size());
    for (const double place : kPlaces) quantities.push_back(quantity_at(first_ + (place * width_)));
    return quantities;
  }

  // An infinite life or strength is brought in to the reach of the curve.
  Node node(double position, double root, const End& end) const {
    const double bound = log(quantities_[0].in_user_units(end.level));
    const double given = within_doubles(position);
    return {position, root, end,
            by_stress_ ? LogPoint{std::min(bound, frame_.log_n_max + log(kLonger)), -given}
                       : LogPoint{given, std::min(bound, frame_.log_s_max + log(kHigher))}};
  }

  Node node_near(const Node& neighbour, double position, double root) const {
    return node(position, root,
                find_end(search_.profiler(), quantity_at(position), root, &neighbour.end));
  }

  bool is_of_use(const Node& node) const {
    const auto [log_cycles, log_stress] = node.point;
    if (!std::isfinite(log_cycles + log_stress)) return false;
    // The mean stress would be beyond the ultimate strength.
    if (frame_.condition != nullptr && frame_.condition->stress.mean * exp(log_stress) >= 1)
      return false;
    if (by_stress_ && node.position >= first_ && node.position <= last_) return true;
    const Quantity strength = Quantity::strength(fit_, exp(log_cycles), p_);
    const double estimate = log(strength.in_user_units(estimated_level(fit_, strength)));
    return !(log_stress < std::min(estimate, frame_.log_s_max) + log(kLeastShare));
  }

  // Goes outwards from the anchor through the nodes, and on to `far` with the last root.
  void follow(const std::vector<Node>& nodes, double far, double way) {
    for (std::size_t i = 1; i < nodes.size(); ++i) {
      if (!extend(nodes[i - 1], nodes[i], way, 0)) return;
    }
    if (way * far > way * nodes.back().position)
      extend(nodes.back(), node_near(nodes.back(), far, nodes.back().root), way, 0);
  }

  // Adds the curve after `from`, up to `to`. Returns false if it ends on the way.
  bool extend(const Node& from, const Node& to, double way, int halvings) {
    if (halvings == kMostHalvings) return add(to, way);
    const Node middle =
        node_near(from, 0.5 * (from.position + to.position), 0.5 * (from.root + to.root));
    if (is_of_use(to) && !advances(middle, way) && !advances(to, way) && outlasts_turns())
      return true;
    if (is_of_use(to) && is_on_chord(from.point, middle, to.point))
      return add(middle, way) && add(to, way);
    return extend(from, middle, way, halvings + 1) && extend(middle, to, way, halvings + 1);
  }

  bool is_on_chord(const LogPoint& a, const Node& middle, const LogPoint& b) const {
    const double share = (middle.point.log_cycles - a.log_cycles) / (b.log_cycles - a.log_cycles);
    const double chord = a.log_stress + (share * (b.log_stress - a.log_stress));
    const double beyond = std::max({first_ - middle.position, middle.position - last_, 0.0});
    const double slack = 1.0 + (1.5 * beyond / width_);
    return abs(middle.point.log_stress - chord) < kTolerance * slack * slack;
  }

  bool advances(const Node& node, double way) const {
    return way * (node.point.log_cycles - line_.back().log_cycles) > 1e-6;
  }

  // With constant scatter, life cannot rise with stress, so a bound on it holds at every lower
  // stress. Where the bound turns back, the curve drops straight down until it comes forward again.
  bool outlasts_turns() const { return !fit_.model->description().scatter_varies; }

  bool add(const Node& node, double way) {
    // A search that failed leaves a gap, which the next point closes.
    if (node.end.flag == Bound::unknown) return ++failed_searches_ < 3;
    if (!is_of_use(node)) return false;
    if (!advances(node, way)) return outlasts_turns();
    const LogPoint last = line_.back();
    const double advance = way * (node.point.log_cycles - last.log_cycles);
    const double fall =
        std::max(way * (last.log_stress - node.point.log_stress), kLeastDesignSlope * advance);
    line_.push_back({node.point.log_cycles, last.log_stress - (way * fall)});
    return true;
  }

  const FitState& fit_;
  const Frame& frame_;
  double p_;
  bool by_stress_;
  // The positions of the tests.
  double first_, last_, width_;
  std::vector<Quantity> quantities_;
  LikelihoodEnds search_;
  std::vector<LogPoint> line_;
  int failed_searches_ = 0;
};

}  // namespace

Trace trace(const Contender& contender, double p) { return Tracer(contender, p).run(); }

}  // namespace runout::detail
