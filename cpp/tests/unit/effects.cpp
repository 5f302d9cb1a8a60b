// Inference on a model that wraps a curve, and so has more parameters than a jet has variables.
#include <deque>
#include <memory>

#include "../checks.hpp"
#include "estimation/search.hpp"
#include "estimation/state.hpp"

namespace runout::detail {
namespace {

using ::within;

template <class Items>
Items joined(Items head, const Items& other, std::size_t effects) {
  for (std::size_t i = other.size() - effects; i < other.size(); ++i) head.push_back(other[i]);
  return head;
}

// A curve for several lots. The log lives of lot k are longer than those of lot 0 by "lot k", whose
// coordinate is a shift of θ1. It predicts for lot 0.
class Lots final : public Model {
 public:
  Lots(const Model& curve, const std::vector<Sample>& lots)
      : curve_(curve), lots_(lots), effects_(static_cast<int>(lots.size()) - 1) {
    Description& d = describe(Relationship::custom, "lots") = curve.description();
    d.effects = effects_;
    for (int k = 1; k <= effects_; ++k) {
      d.parameters.push_back({names_.emplace_back("lot " + std::to_string(k))});
      d.usps.emplace_back(names_.back());
    }
    for (Limit& limit : d.limits) {
      const Limit own = limit;
      d.straight = limit.model =
          limits_.emplace_back(std::make_unique<Lots>(*own.model, lots)).get();
      limit.embed = keeping_effects(own.embed);
      limit.project = keeping_effects(own.project);
      limit.parameters = [this, own](const Duals& p) {
        return joined(own.parameters(p), p, effects_);
      };
    }
  }

  Box box(const Frame& frame) const override {
    const Box own = curve_.box(frame);
    const Vector far = Vector::Constant(effects_, 1e10);
    return {stacked(own.lower, -far), stacked(own.upper, far),
            stacked(own.stride, kInfinity * far)};
  }

  double loglik(const Sample&, Distribution distribution, const Vector& theta) const override {
    double total = 0.0;
    for (int k = 0; k <= effects_; ++k)
      total += curve_.loglik(lots_[k], distribution, to_lot(k).lazyProduct(theta));
    return total;
  }
  void loglik(const Sample&, Distribution distribution, const Vector& theta,
              Expansion& out) const override {
    clear(out);
    for (int k = 0; k <= effects_; ++k) {
      Expansion own;
      curve_.loglik(lots_[k], distribution, to_lot(k).lazyProduct(theta), own);
      add(own, k, out);
    }
  }

  Residual residual(const Frame& frame, const Vector& theta, double s, double u) const override {
    return curve_.residual(frame, theta.head(curve_.size()), s, u);
  }
  void residual(const Frame& frame, const Vector& theta, double s, double u,
                Expansion& out) const override {
    Expansion own;
    curve_.residual(frame, theta.head(curve_.size()), s, u, own);
    clear(out);
    add(own, 0, out);
  }

  Duals parameters(const Frame& frame, const Duals& theta) const override {
    Duals result = curve_.parameters(frame, theta);
    for (int i = curve_.size(); i < size(); ++i)
      result.push_back(-frame.range * theta[i] / theta[2]);
    return result;
  }
  Duals to_usp(const Frame& frame, Distribution distribution, const Duals& theta) const override {
    return joined(curve_.to_usp(frame, distribution, theta), theta, effects_);
  }
  Duals from_usp(const Frame& frame, Distribution distribution, const Duals& usp) const override {
    return joined(curve_.from_usp(frame, distribution, usp), usp, effects_);
  }

 private:
  using Map = std::function<Vector(const Vector&)>;

  static Vector stacked(const Vector& head, const Vector& tail) {
    return (Vector(head.size() + tail.size()) << head, tail).finished();
  }
  Map keeping_effects(const Map& map) const {
    return [this, map](const Vector& theta) {
      return stacked(map(theta.head(theta.size() - effects_)), theta.tail(effects_));
    };
  }
  Matrix to_lot(int k) const {
    Matrix map = Matrix::Identity(curve_.size(), size());
    if (k > 0) map(1, curve_.size() + k - 1) = 1.0;
    return map;
  }
  void clear(Expansion& out) const {
    out = {0.0, Vector::Zero(size()), Matrix::Zero(size(), size())};
  }
  void add(const Expansion& own, int k, Expansion& out) const {
    const Matrix back = to_lot(k).transpose();
    out.value += own.value;
    out.gradient += back.lazyProduct(own.gradient);
    out.hessian += propagate(back, own.hessian);
  }

  const Model& curve_;
  const std::vector<Sample>& lots_;
  int effects_;
  std::deque<std::string> names_;
  std::vector<std::unique_ptr<Lots>> limits_;
};

double shift_of(int lot) { return 0.2 * std::sin(lot); }

// Copies of one lot, with their log lives shifted. Each then has the residuals of the first.
struct Copies {
  Data data;
  std::vector<Sample> lots;

  Copies(const Data& lot, int count) : data(repeated(lot, count)), lots(count) {
    const DataState& all = Access::of(data);
    for (std::size_t k = 0, first = 0; k < lots.size(); ++k, first += lot.size()) {
      lots[k].assign(
          {&all.stress[first], &all.cycles[first], &all.failed[first], nullptr, lot.size()},
          &all.sample.frame);
    }
  }

  static Data repeated(const Data& lot, int count) {
    std::vector<double> stress, cycles;
    std::vector<bool> failed;
    for (int k = 0; k < count; ++k) {
      for (std::size_t i = 0; i < lot.size(); ++i) {
        stress.push_back(lot.stress()[i]);
        cycles.push_back(lot.cycles()[i] * exp(shift_of(k)));
        failed.push_back(lot.failed()[i]);
      }
    }
    return {stress, cycles, failed};
  }

  Fit fit(const Model& curve, const std::map<std::string, double>& fixed = {}) const {
    const auto model = std::make_shared<const Lots>(curve, lots);
    const Setting setting{&Access::of(data).sample, Distribution::lognormal};
    const Holds holds = holds_of(*model, setting.sample->frame, fixed);
    return Access::make_fit(
        {data, model.get(), setting, holds, Search(setting).estimate(*model, holds), false, model});
  }
};

TEST_CASE("a line for many lots is the analysis of covariance") {
  for (const int count : {2, 5, kMaxSize - 2}) {
    CAPTURE(count);
    const Copies copies(straight(), count);
    const Fit fitted = copies.fit(basquin());
    const std::string last = "lot " + std::to_string(count - 1);
    REQUIRE(fitted.status() == Status::converged);
    CHECK(fitted.free_parameters() == count + 2);
    CHECK(fitted.parameter("beta1") == within(1e-6, -3.0));
    CHECK(fitted.parameter("sigma") == within(1e-6, 0.3));
    CHECK(fitted.parameter(last) == within(1e-6, shift_of(count - 1)));
    CHECK(fitted.standard_error("beta1") == within(1e-5, 0.3 / sqrt(4.0 * count)));
    CHECK(fitted.standard_error(last) == within(1e-5, 0.3 / sqrt(3.0)));
    CHECK(fitted.covariance()[3].back() == within(1e-5, 0.09 / (count == 2 ? 3 : 6)));
    CHECK(fitted.diagnostics().eigenvalues.size() == fitted.parameters().size());

    // A coefficient that is moved by d, and has the variance v σ², adds d² / v to the squares.
    const double n = 6.0 * count, squares = 0.09 * n;
    const double added = squares * expm1(1.959964 * 1.959964 / n);
    CHECK(fitted.parameter_interval(last, by(Method::likelihood)).upper - shift_of(count - 1) ==
          within(1e-4, sqrt(added / 3)));
    CHECK(13.0 - log(fitted.life_interval(exp(5.0), 0.5, by(Method::likelihood)).lower) ==
          within(1e-4, sqrt(added / 6)));
    const Fit held = copies.fit(basquin(), {{last, shift_of(count - 1) + 0.5}});
    CHECK(fitted.loglik() - held.loglik() == within(1e-6, 0.5 * n * log1p(0.75 / squares)));
  }
}

TEST_CASE("a curve for copies of a lot is the curve of that lot") {
  const Data lot = Programme(18).data();
  const Fit alone = fit(lot, Relationship::stromeyer);
  const Copies copies(lot, 6);
  const Fit fitted = copies.fit(stromeyer());
  REQUIRE(fitted.status() == Status::converged);
  for (const std::string& name : alone.parameter_names())
    CHECK(fitted.parameter(name) == within(1e-4, alone.parameter(name)));
  CHECK(fitted.parameter("lot 5") == within(1e-4, shift_of(5)));
  CHECK(fitted.standard_error("gamma") == within(1e-3, alone.standard_error("gamma") / sqrt(6.0)));

  const Interval gamma = fitted.parameter_interval("gamma", by(Method::likelihood));
  const Fit held = copies.fit(stromeyer(), {{"gamma", gamma.lower}});
  CHECK(fitted.loglik() - held.loglik() == within(1e-3, 0.5 * 1.959964 * 1.959964));
}

TEST_CASE("a curve for many lots reaches its limit, and keeps its effects there") {
  const Copies copies(straight(), 6);
  const Fit fitted = copies.fit(rectangular_hyperbola());
  REQUIRE(fitted.status() == Status::limit);
  CHECK(fitted.limit().value_or(fitted).parameter("beta1") == within(1e-6, -3.0));
  CHECK(fitted.parameter("lot 5") == within(1e-6, shift_of(5)));
}

TEST_CASE("a model that is too wide is refused") {
  CHECK_THROWS_AS(Copies(straight(), kMaxSize - 1).fit(basquin()), std::length_error);
  const Copies copies(straight(), 5);
  CHECK_THROWS_AS(summary_of(copies.fit(basquin())), std::length_error);
}

}  // namespace
}  // namespace runout::detail
