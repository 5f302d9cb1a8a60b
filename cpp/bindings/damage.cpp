#include "bindings.hpp"

namespace runout::bindings {

void bind_damage(py::module_& module) {
  py::class_<Damage>(module, "Damage", py::module_local())
      .def_static("of_fit",
                  [](const Fit& fit, const Array<double>& stress, const Array<double>& cycles) {
                    return fit.damage(to_vector(stress), to_vector(cycles));
                  })
      .def_static("of_lines",
                  [](const Array<double>& intercept, const Array<double>& slope,
                     const Array<double>& cycles) {
                    return Damage::of_lines(to_vector(intercept), to_vector(slope),
                                            to_vector(cycles));
                  })
      .def("fraction_failing",
           [](const Damage& damage) {
             return to_array(without_gil([&] { return damage.fraction_failing(); }));
           })
      .def("gain", &Damage::gain, WithoutGil());

  struct Parts {
    detail::LimitDamage curves;
    std::vector<double> cycles;
  };
  py::class_<Parts>(module, "LimitDamage", py::module_local())
      .def(py::init([](const Fit& fit, const Array<double>& stress, const Array<double>& cycles) {
        return new Parts{{fit, to_vector(stress)}, to_vector(cycles)};
      }))
      .def("fraction_failing",
           [](const Parts& parts) {
             const auto result = without_gil([&] { return parts.curves.integral(parts.cycles); });
             return py::make_tuple(to_array(result.first), result.second);
           })
      .def(
          "repeats",
          [](const Parts& parts, double p) { return parts.curves.repeats(parts.cycles, p); },
          WithoutGil());
}

}  // namespace runout::bindings
