#include <string>

#include "bindings.hpp"

namespace runout::bindings {
namespace {

template <class Enum>
void bind_enum(py::module_& module, const char* type, const std::vector<Enum>& members) {
  py::enum_<Enum> bound(module, type, py::module_local());
  for (const Enum member : members) bound.value(std::string(name(member)).c_str(), member);
}

}  // namespace

void bind_names(py::module_& module) {
  bind_enum(module, "Relationship", all_relationships());
  bind_enum(module, "Distribution", all_distributions());
  module.def("default_relationships", default_relationships);
  module.def("parameter_names", parameter_names);
  module.def("usp_names", usp_names);
  module.def("limiting_cases", limiting_cases);
}

}  // namespace runout::bindings
