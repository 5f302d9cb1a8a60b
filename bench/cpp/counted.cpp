// Fits, refits and bounds through the public interface, for bench/release.py to count instructions
// in. It prints the name and the result of each piece of work, and calls getppid on either side.
#include <unistd.h>

#include <cstdio>
#include <string>

#include "../../cpp/tests/programme.hpp"

namespace {

using namespace runout;

template <class Work>
void count(const std::string& label, const Work& work) {
  getppid();
  const double result = work();
  getppid();
  std::printf("%s\t%.17g\n", label.c_str(), result);
}

// Over several sets, since rounding can change the path of any one search, but few, since Valgrind
// is very slow at fused multiplications.
template <class Kind>
void measure(const std::string& label, const Kind& relationship, unsigned sets) {
  std::vector<Data> programmes;
  programmes.reserve(sets);
  for (unsigned i = 0; i < sets; ++i) programmes.push_back(Programme(30, i).data());
  std::vector<Fit> fits;
  fit(Programme(6).data(), relationship);  // A model is built on its first use.
  count("Fits: " + label, [&] {
    for (const Data& data : programmes) fits.push_back(fit(data, relationship));
    return fits[0].loglik();
  });
  const auto over_sets = [&](const char* what, const auto& work) {
    count(what + (": " + label), [&] {
      double total = 0.0;
      for (const Fit& each : fits) total += work(each);
      return total;
    });
  };

  Workspace workspace(30, relationship);
  over_sets("Workspace refits", [&](const Fit& f) {
    const std::vector<bool> failed = f.data().failed();
    workspace.clear();
    for (std::size_t i = 0; i < failed.size(); ++i) {
      workspace.add(f.data().stress()[i], f.data().cycles()[i], failed[i]);
      if (i >= 28) workspace.refit();
    }
    return workspace.has_estimate() ? workspace.loglik() : 0.0;
  });
  over_sets("Simulated refits", [&](const Fit& f) {
    std::vector<Summary> refits(3);
    Simulation(f, {}).refit(0, refits.size(), refits.data());
    return std::isnan(refits[0].loglik) ? 0.0 : refits[0].loglik;
  });

  IntervalOptions options;
  options.method = Method::likelihood;
  over_sets("Bounds on life", [&](const Fit& f) {
    return std::log(f.life_intervals({350, 360}, {0.05}, options)[0].lower);
  });
  over_sets("Bounds on a parameter", [&](const Fit& f) {
    return f.parameter_interval(f.parameter_names().back(), options).upper;
  });
}

}  // namespace

int main() try {
  for (const Relationship relationship : all_relationships()) {
    const bool is_dear = relationship == Relationship::random_fatigue_limit;
    measure(std::string(name(relationship)), relationship, is_dear ? 1 : 6);
  }
  measure("custom", custom_basquin(), 1);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
