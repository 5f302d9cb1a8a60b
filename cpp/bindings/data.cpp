#include "bindings.hpp"

namespace runout::bindings {

void bind_data(py::module_& module) {
  py::class_<Data>(module, "Data", py::module_local())
      .def(py::init([](const Array<double>& stress, const Array<double>& cycles,
                       const Array<bool>& failed, const Array<double>& weight) {
        return Data(to_vector(stress), to_vector(cycles), to_vector(failed), to_vector(weight));
      }));
}

}  // namespace runout::bindings
