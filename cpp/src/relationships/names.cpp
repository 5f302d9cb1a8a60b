#include "runout/names.hpp"

#include <array>
#include <stdexcept>
#include <string>

#include "relationships/catalogue.hpp"

namespace runout {

const detail::Model& detail::model_of(Relationship relationship) {
  if (relationship == Relationship::custom)
    throw std::invalid_argument("Relationship::custom has no curve: give a CustomRelationship.");
  return model_numbered(static_cast<int>(relationship));
}

const detail::Model& detail::model_numbered(int number) {
  return kCatalogue.at(static_cast<std::size_t>(number))();
}

int detail::number_of(const Model& model) {
  auto number = static_cast<int>(model.description().relationship);
  while (number >= 0 && &model_numbered(number) != &model) ++number;
  return number;
}

std::vector<const detail::Model*> detail::models_of(Relationship relationship, Distribution life) {
  if (!model_of(relationship).description().scatters) return {&model_of(relationship)};
  std::vector<const Model*> result;
  for (const auto& model : kCatalogue) {
    const Description& each = model().description();
    if (each.relationship == relationship && each.scatters && each.scatters->life == life)
      result.push_back(&model());
  }
  return result;
}

const detail::Model& detail::model_of(Relationship relationship, Distribution life,
                                      std::optional<Distribution> limit) {
  for (const Model* model : models_of(relationship, life)) {
    const auto& scatters = model->description().scatters;
    if (scatters ? scatters->limit == limit.value_or(life) : !limit) return *model;
  }
  throw std::invalid_argument(
      std::string(name(relationship)) +
      (model_of(relationship).description().scatters
           ? " takes lognormal or weibull, for life and for the limit."
           : " has one distribution: a pair is only for random_fatigue_limit."));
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
  for (const auto& model : detail::kCatalogue) {
    const Relationship relationship = model().description().relationship;
    if (&model() == &detail::model_of(relationship)) result.push_back(relationship);
  }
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
