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
             std::vector<double> fractions;
             {
               const py::gil_scoped_release released;
               fractions = damage.fraction_failing();
             }
             return Array<double>(static_cast<py::ssize_t>(fractions.size()), fractions.data());
           })
      .def("gain", &Damage::gain, WithoutGil());
}

}  // namespace runout::bindings
