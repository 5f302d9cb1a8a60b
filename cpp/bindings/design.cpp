#include "bindings.hpp"
#include "design/doubts.hpp"
#include "design/envelope.hpp"

namespace runout::bindings {

void bind_design(py::module_& module) {
  py::class_<DesignCurve>(module, "DesignCurve", py::module_local())
      .def(py::init([](const Array<double>& cycles, const Array<double>& stress) {
        std::vector<DesignPoint> points(std::min(cycles.size(), stress.size()));
        for (std::size_t i = 0; i < points.size(); ++i)
          points[i] = {cycles.data()[i], stress.data()[i]};
        return DesignCurve(points);
      }))
      .def("strength", py::vectorize(&DesignCurve::strength))
      .def("life", py::vectorize(&DesignCurve::life))
      .def("miner_sum",
           [](const DesignCurve& curve, const Array<double>& stress, const Array<double>& cycles) {
             return curve.miner_sum(to_vector(stress), to_vector(cycles));
           })
      .def("points",
           [](const DesignCurve& curve) {
             const Records<DesignPoint> points{curve.points().data(), curve.points().size()};
             return py::make_tuple(points.column(&DesignPoint::cycles),
                                   points.column(&DesignPoint::stress),
                                   points.column(&DesignPoint::model));
           })
      .def("models",
           [](const DesignCurve& curve) {
             py::list rows;
             for (const auto& [fit, part, gap] : curve.models())
               rows.append(py::make_tuple(Fit(fit), static_cast<int>(part), gap));
             return rows;
           })
      .def("doubts", &DesignCurve::doubts)
      .def("replicates", &DesignCurve::replicates);

  module.def(
      "design_curve",
      [](const std::vector<Fit>& fits, double survival, double confidence,
         std::optional<int> replicates, std::uint64_t seed, const Workers& workers) {
        return design_curve(fits, {survival, confidence, replicates, seed, workers});
      },
      WithoutGil());
  module.attr("LEAST_DESIGN_SLOPE") = detail::kLeastDesignSlope;
  module.def("doubts_of_reach", detail::doubts_of_reach, WithoutGil());
  module.def("why_no_strength_beyond", detail::why_no_strength_beyond);
  module.def("why_not_calibrated", detail::why_not_calibrated);
}

}  // namespace runout::bindings
