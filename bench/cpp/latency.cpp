// The time that a workspace takes to add a 30th specimen and refit, beside a fresh fit of all 30.
// Its one argument is the number of sets.
//
// Each set is a different simulated programme, timed once. So the tail holds both the hard sets and
// the operating system's interruptions.
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "../../cpp/tests/programme.hpp"
#include "timing.hpp"

namespace {

constexpr std::size_t kSpecimens = 30;

template <class Relationship>
void measure(const std::string& label, const Relationship& relationship, int sets) {
  runout::Workspace workspace(kSpecimens, relationship);
  std::vector<double> refits, fresh, evaluations;
  int estimates = 0;
  for (int set = 0; set < sets; ++set) {
    const Programme programme(kSpecimens, static_cast<unsigned>(set));
    workspace.clear();
    for (std::size_t i = 0; i + 1 < kSpecimens; ++i) programme.add_to(workspace, i);
    workspace.refit();
    refits.push_back(microseconds([&] {
      programme.add_to(workspace, kSpecimens - 1);
      workspace.refit();
    }));
    fresh.push_back(microseconds([&] { runout::fit(programme.data(), relationship); }));
    evaluations.push_back(workspace.evaluations());
    estimates += workspace.has_estimate() ? 1 : 0;
  }
  std::printf("%-25s %9.1f %9.1f %9.2f %6.0f %6.0f %8.1f%%\n", label.c_str(),
              percentile(refits, 50), percentile(refits, 99.9),
              percentile(refits, 50) / percentile(fresh, 50), percentile(evaluations, 50),
              percentile(evaluations, 99.9), 100.0 * estimates / sets);
  std::fflush(stdout);
}

}  // namespace

int main(int count, char** arguments) {
  const int sets = count > 1 ? static_cast<int>(std::strtol(arguments[1], nullptr, 10)) : 10000;
  if (sets < 1000) {
    std::fprintf(stderr, "A 99.9th percentile takes at least 1000 sets.\n");
    return 2;
  }
  std::printf("Refits with 30 specimens, lognormal, over %d sets\n", sets);
  std::printf("%-25s %19s %9s %13s %9s\n", "", "microseconds", "refit /", "evaluations", "with an");
  std::printf("%-25s %9s %9s %9s %6s %6s %9s\n", "relationship", "median", "99.9%", "fresh fit",
              "median", "99.9%", "estimate");
  for (const runout::Relationship relationship : runout::all_relationships())
    measure(std::string(runout::name(relationship)), relationship, sets);
  measure("basquin, as a custom one", custom_basquin(), sets);
}
