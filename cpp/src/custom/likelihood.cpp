// The likelihood of a caller's curve, through the kernel that every residual shares.
#include "custom/model.hpp"
#include "likelihood/residual_model.hpp"

namespace runout::detail {
namespace {

template <class Number>
constexpr std::size_t kPacksIn = sizeof(Number) / (sizeof(double) * Pack::kLanes);

inline void load(const Pack* from, Pack& number) { number = *from; }

template <unsigned G, unsigned H>
void load(const Pack* from, Jet<Pack, G, H>& number) {
  number.value = *from++;
  for (Pack& each : number.gradient) each = *from++;
  for (Pack& each : number.hessian) each = *from++;
}

// A Curve for the kernel. `Height` is a Pack or a jet.
template <bool ForLife, class Height, class LogSigma>
struct CallersCurve {
  struct Coefficients {
    const Heights* heights;
    Heights::Room* room;
    decltype(exp(-LogSigma())) gain;
    decltype(0.0 - LogSigma()) log_rate;
  };

  static auto residual(const Frame& frame, const Coefficients& c, Pack s, Pack u) {
    const Layout layout{ForLife, frame};
    c.heights->evaluate(layout.x(s, u), *c.room);
    Height height;
    load(c.room->out.data(), height);
    const auto z = (layout.y(s, u) - height) * c.gain;
    if constexpr (ForLife) {
      return std::pair(z, c.log_rate);
    } else {
      Height fall;
      load(&c.room->out[kPacksIn<Height>], fall);
      return std::pair(z, plus_log(c.log_rate, fall));
    }
  }

  template <class Total>
  static Total total(const Heights& heights, const Sample& sample, Distribution distribution,
                     Heights::Room& room, const LogSigma& log_sigma) {
    const Coefficients c{&heights, &room, exp(-log_sigma), log(sample.frame.range) - log_sigma};
    return kernel::loglik<CallersCurve, Total>(sample, distribution, c);
  }
};

template <bool ForLife>
double value_for(const Heights& heights, const Sample& sample, Distribution distribution,
                 const Vector& theta) {
  Heights::Room room(theta, ForLife ? Want::height : Want::height_and_fall);
  return sum(CallersCurve<ForLife, Pack, Pack>::template total<Pack>(heights, sample, distribution,
                                                                     room, theta[heights.size()]));
}

template <bool ForLife, int Size = 1>
void expand_for(const Heights& heights, const Sample& sample, Distribution distribution,
                const Vector& theta, Expansion& out) {
  if constexpr (Size + 1 < kJetSize) {
    if (heights.size() > Size)
      return expand_for<ForLife, Size + 1>(heights, sample, distribution, theta, out);
  }
  Heights::Room room(theta, ForLife ? Want::jet : Want::jet_and_jet_of_fall);
  auto log_sigma = variable<Size>(Pack(theta[Size]));
  using Curve = CallersCurve<ForLife, DenseJet<Pack, Size>, decltype(log_sigma)>;
  kernel::unpack<Size + 1>(sum_lanes(Curve::template total<DenseJet<Pack, Size + 1>>(
                               heights, sample, distribution, room, log_sigma)),
                           out);
}

}  // namespace

double custom_loglik(const Heights& heights, bool for_life, const Sample& sample,
                     Distribution distribution, const Vector& theta) {
  return for_life ? value_for<true>(heights, sample, distribution, theta)
                  : value_for<false>(heights, sample, distribution, theta);
}

void custom_loglik(const Heights& heights, bool for_life, const Sample& sample,
                   Distribution distribution, const Vector& theta, Expansion& out) {
  if (for_life) return expand_for<true>(heights, sample, distribution, theta, out);
  expand_for<false>(heights, sample, distribution, theta, out);
}

}  // namespace runout::detail
