#include "bindings.hpp"
#include "design/envelope.hpp"

namespace runout::bindings {

py::dict columns_of(const std::vector<Interval>& intervals) {
  const Records<Interval> records{intervals.data(), intervals.size()};
  return py::dict(py::arg("estimate") = records.column(&Interval::estimate),
                  py::arg("lower") = records.column(&Interval::lower),
                  py::arg("upper") = records.column(&Interval::upper),
                  py::arg("extrapolated") = records.column(&Interval::extrapolated),
                  py::arg("lower_flag") = records.column<int>(&Interval::lower_flag),
                  py::arg("upper_flag") = records.column<int>(&Interval::upper_flag),
                  py::arg("lower_error") = records.column(&Interval::lower_error),
                  py::arg("upper_error") = records.column(&Interval::upper_error),
                  py::arg("without_estimate") = records.column(&Interval::without_estimate));
}

namespace {

template <detail::Along Method>
py::dict along(const Fit& fit, const Array<double>& first, const Array<double>& second,
               const IntervalOptions& options) {
  return columns_of(
      without_gil([&] { return (fit.*Method)(to_vector(first), to_vector(second), options); }));
}

template <auto Method>
py::dict ratio(const Fit& fit, const Array<double>& first, const Array<double>& second,
               const Conditions& of, const Conditions& to, const IntervalOptions& options) {
  std::vector<Interval> each(std::min(first.size(), second.size()));
  without_gil([&] {
    for (std::size_t i = 0; i < each.size(); ++i)
      each[i] = (fit.*Method)(first.data()[i], second.data()[i], of, to, options);
  });
  return columns_of(each);
}

using Among = std::vector<Interval> (*)(const std::vector<Fit>&, const std::vector<double>&,
                                        const std::vector<double>&, const IntervalOptions&);

template <Among Function>
py::dict among(const std::vector<Fit>& fits, const Array<double>& first,
               const Array<double>& second, const IntervalOptions& options) {
  return columns_of(
      without_gil([&] { return Function(fits, to_vector(first), to_vector(second), options); }));
}

}  // namespace

void bind_interval(py::module_& module) {
  // The handle is borrowed, because the core copies its options without the GIL.
  py::class_<Workers>(module, "Workers", py::module_local())
      .def(py::init([](int threads, py::handle progress) {
             return Workers{threads, [progress](std::size_t done, std::size_t total) {
                              const py::gil_scoped_acquire gil;
                              heed_signals();
                              progress(done, total);
                            }};
           }),
           py::keep_alive<1, 3>());
  py::class_<IntervalOptions>(module, "IntervalOptions", py::module_local())
      .def(
          py::init([](double confidence, int side, int method, int replicates,
                      std::optional<double> runout_at, std::uint64_t seed, const Workers& workers) {
            return IntervalOptions{confidence,
                                   static_cast<Side>(side),
                                   static_cast<Method>(method),
                                   replicates,
                                   runout_at,
                                   seed,
                                   workers};
          }),
          py::keep_alive<1, 8>());
  module.def("life_intervals", along<&Fit::life_intervals>);
  module.def("strength_intervals", along<&Fit::strength_intervals>);
  module.def("cdf_intervals", along<&Fit::cdf_intervals>);
  module.def("life_intervals", among<detail::life_intervals>);
  module.def("strength_intervals", among<detail::strength_intervals>);
  module.def("cdf_intervals", among<detail::cdf_intervals>);
  module.def("parameter_interval", [](const Fit& fit, const std::string& name,
                                      const IntervalOptions& options) {
    return columns_of({without_gil([&] { return fit.parameter_interval(name, options); })});
  });
  module.def("strength_ratio", ratio<&Fit::strength_ratio>);
  module.def("life_ratio", ratio<&Fit::life_ratio>);
  module.def("order_statistic", [](const Array<double>& values, double p) {
    std::vector<double> draws = to_vector(values);
    const detail::Estimated quantile = detail::order_statistic(draws, p);
    return py::make_tuple(quantile.value, quantile.error);
  });
  module.def("profile_range", &Fit::profile_range, WithoutGil());
  module.def(
      "profile",
      [](const Fit& fit, const std::vector<std::pair<std::string, std::vector<double>>>& axes,
         const Workers& workers) {
        std::optional<ProfileAxis> columns;
        if (axes.size() > 1) columns = {axes[1].first, axes[1].second};
        return fit.profile({axes.at(0).first, axes[0].second}, columns, workers);
      },
      WithoutGil());
}

}  // namespace runout::bindings
