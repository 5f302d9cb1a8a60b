// A programme with one factor, whose effect is known.
#pragma once

#include "checks.hpp"

// Two copies of `straight()`. The peened one is 20% stronger.
inline runout::Data two_finishes() {
  const runout::Data line = straight();
  std::vector<double> stress = line.stress(), cycles = line.cycles();
  std::vector<std::string> finish(line.size(), "ground");
  for (std::size_t i = 0; i < line.size(); ++i) {
    stress.push_back(1.2 * line.stress()[i]);
    cycles.push_back(line.cycles()[i]);
    finish.emplace_back("peened");
  }
  return runout::Data(stress, cycles)
      .with_covariates({runout::Covariate::factor("finish", finish)});
}

inline runout::FitOptions on_strength() {
  runout::FitOptions options;
  options.effects.strength = {"finish"};
  return options;
}

inline runout::Conditions finish(const std::string& level) { return {{"finish", level}}; }

inline runout::Fit pooled() {
  return runout::fit(two_finishes(), runout::Relationship::basquin, runout::Distribution::lognormal,
                     on_strength());
}
