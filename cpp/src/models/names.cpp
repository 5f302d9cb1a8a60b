#include "runout/names.hpp"

#include <array>
#include <stdexcept>

#include "models/catalogue.hpp"

namespace runout {

const detail::Model& detail::model_of(Relationship relationship) {
  if (relationship == Relationship::custom)
    throw std::invalid_argument("Relationship::custom has no curve: give a CustomRelationship.");
  return kCatalogue.at(static_cast<std::size_t>(relationship))();
}

std::string_view name(Relationship relationship) {
  if (relationship == Relationship::custom) return "custom";
  return detail::model_of(relationship).description().name;
}

std::string_view name(Distribution distribution) {
  constexpr std::array<std::string_view, 4> names = {"lognormal", "weibull", "loglogistic",
                                                     "frechet"};
  return names.at(static_cast<std::size_t>(distribution));
}

std::string_view name(Status status) {
  constexpr std::array<std::string_view, 4> names = {"converged", "limit", "no_maximum",
                                                     "not_converged"};
  return names.at(static_cast<std::size_t>(status));
}

std::vector<std::string_view> parameter_names(Relationship relationship) {
  std::vector<std::string_view> result;
  for (const auto& parameter : detail::model_of(relationship).description().parameters)
    result.push_back(parameter.name);
  return result;
}

std::vector<std::string_view> usp_names(Relationship relationship) {
  return detail::model_of(relationship).description().usps;
}

std::vector<Relationship> limiting_cases(Relationship relationship) {
  std::vector<Relationship> result;
  for (const auto& limit : detail::model_of(relationship).description().limits) {
    const Relationship simpler = limit.model->description().relationship;
    if (result.empty() || result.back() != simpler) result.push_back(simpler);
  }
  return result;
}

std::vector<Relationship> all_relationships() {
  std::vector<Relationship> result;
  result.reserve(detail::kCatalogue.size());
  for (const auto& model : detail::kCatalogue) result.push_back(model().description().relationship);
  return result;
}

std::vector<Distribution> all_distributions() {
  return {Distribution::lognormal, Distribution::weibull, Distribution::loglogistic,
          Distribution::frechet};
}

std::vector<Relationship> default_relationships() {
  return {Relationship::basquin,       Relationship::box_cox,
          Relationship::coffin_manson, Relationship::coffin_manson_zero_slope,
          Relationship::nishijima,     Relationship::rectangular_hyperbola};
}

}  // namespace runout
