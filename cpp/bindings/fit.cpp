#include "bindings.hpp"

namespace runout::bindings {
namespace {

template <detail::TwoColumns (*Compute)(const Fit&)>
py::tuple two_columns(const Fit& fit) {
  const detail::TwoColumns columns = without_gil([&] { return Compute(fit); });
  return py::make_tuple(to_array(columns.first), to_array(columns.second));
}

}  // namespace

void bind_fit(py::module_& module) {
  py::class_<OtherMaximum>(module, "OtherMaximum", py::module_local())
      .def_readonly("relationship", &OtherMaximum::relationship)
      .def_readonly("loglik", &OtherMaximum::loglik)
      .def_readonly("usp", &OtherMaximum::usp);

  py::class_<Diagnostics>(module, "Diagnostics", py::module_local())
      .def_readonly("usp", &Diagnostics::usp)
      .def_readonly("gradient", &Diagnostics::gradient)
      .def_readonly("eigenvalues", &Diagnostics::eigenvalues)
      .def_readonly("weakest_direction", &Diagnostics::weakest_direction)
      .def_readonly("correlation", &Diagnostics::correlation)
      .def_readonly("other_maxima", &Diagnostics::other_maxima)
      .def_readonly("evaluations", &Diagnostics::evaluations);

  using Names = std::vector<std::string>;
  using Name = std::optional<std::string>;
  py::class_<Effects>(module, "Effects", py::module_local())
      .def(py::init([](Names strength, Names life, Names scatter, Name ratio, int mean_stress,
                       std::optional<int> measure, std::optional<double> ultimate, Name lot) {
        Effects effects{std::move(strength),
                        std::move(life),
                        std::move(scatter),
                        std::move(ratio),
                        static_cast<MeanStress>(mean_stress),
                        std::nullopt,
                        ultimate,
                        std::move(lot)};
        if (measure) effects.measure = static_cast<Measure>(*measure);
        return effects;
      }));

  py::class_<Fit>(module, "Fit", py::module_local())
      .def("relationship", [](const Fit& f) { return name(f.relationship()); })
      .def("distribution", [](const Fit& f) { return name(f.distribution()); })
      .def("limit_distribution", &Fit::limit_distribution)
      .def("status", [](const Fit& f) { return name(f.status()); })
      .def("has_estimate", &Fit::has_estimate)
      .def("message", &Fit::message)
      .def("edge_is_higher", &Fit::edge_is_higher)
      .def("warnings", &Fit::warnings)
      .def("limit", &Fit::limit)
      .def("loglik", &Fit::loglik)
      .def("loglik_scaled", &Fit::loglik_scaled)
      .def("free_parameters", &Fit::free_parameters)
      .def("aic", &Fit::aic)
      .def("aicc", &Fit::aicc)
      .def("bic", &Fit::bic)
      .def("parameter_names", &Fit::parameter_names)
      .def("usp_names", detail::usp_names_of)
      .def("scaling", detail::scaling_of)
      .def("parameters", &Fit::parameters)
      .def("standard_errors", &Fit::standard_errors)
      .def("covariance", &Fit::covariance)
      .def("diagnostics", &Fit::diagnostics, WithoutGil())
      .def("at", &Fit::at, WithoutGil())
      .def("untested", detail::untested)
      .def("residuals_when_intact", detail::residuals_when_intact,
           py::call_guard<py::gil_scoped_release>())
      .def("own_residuals", two_columns<detail::own_residuals>)
      .def("moved_specimens", two_columns<detail::moved_specimens>)
      .def("life", at_each_point(&Fit::life))
      .def("strength", at_each_point(&Fit::strength))
      .def("strength_is_unique", at_each_point(&Fit::strength_is_unique))
      .def("turns_back", detail::turns_back)
      .def("residual", at_each_point(&Fit::residual))
      .def("cdf", at_each_point(&Fit::cdf))
      .def("pdf", at_each_point(&Fit::pdf));

  module.def(
      "fit",
      [](const Data& data, const detail::AnyRelationship& relationship, Distribution distribution,
         std::optional<Distribution> limit, const std::map<std::string, double>& fixed, bool finite,
         const Effects* effects) {
        const FitOptions options{fixed, finite ? Derivatives::finite : Derivatives::exact, limit,
                                 or_none(effects)};
        return Recipe{relationship, distribution, options}.fit(data);
      },
      WithoutGil());
  module.def(
      "compare",
      [](const Data& data, const std::vector<Relationship>& relationships,
         const std::vector<Distribution>& distributions, int criterion, int threads,
         const Effects* effects, const std::vector<CustomRelationship>& custom) {
        return compare(data, {relationships, distributions, static_cast<Criterion>(criterion),
                              threads, custom, or_none(effects)});
      },
      WithoutGil());
  module.def(
      "loglik_at",
      [](const Data& data, Relationship relationship, Distribution distribution,
         const std::vector<double>& usp, std::optional<Distribution> limit) {
        const LogLikelihood result = loglik_at(data, relationship, distribution, usp, limit);
        return py::make_tuple(result.value, result.gradient, result.hessian);
      },
      py::arg(), py::arg(), py::arg(), py::arg(), py::arg() = py::none());
}

}  // namespace runout::bindings
