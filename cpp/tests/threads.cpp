#include <atomic>
#include <future>
#include <thread>

#include "checks.hpp"

#if defined(__GLIBC__)
#include <pthread.h>
#endif

using namespace runout;

TEST_SUITE("threads") {
  TEST_CASE("threads share data, a fit and a custom relationship, each with its own workspace") {
    const Programme programme(12);
    const Data data = programme.data();
    const CustomRelationship custom = custom_basquin();
    const Fit shared = fit(data);
    const auto work = [&] {
      Workspace workspace(12, Relationship::nishijima);
      for (std::size_t i = 0; i < 12; ++i) programme.add_to(workspace, i);
      workspace.refit();
      return std::vector<double>{workspace.life(350), fit(data, custom).life(350),
                                 fit(data, Relationship::coffin_manson).life(350),
                                 shared.life_interval(350, 0.1, by(Method::calibrated)).lower};
    };
    std::vector<std::future<std::vector<double>>> others;
    others.reserve(3);
    for (int i = 0; i < 3; ++i) others.push_back(std::async(std::launch::async, work));
    const std::vector<double> expected = work();
    for (auto& other : others) CHECK(other.get() == expected);
  }

  TEST_CASE("the number of threads changes no result") {
    const Data data = Programme(12).data();
    IntervalOptions interval = by(Method::calibrated);
    BatchOptions batch;
    CompareOptions comparison;
    comparison.relationships = {Relationship::basquin, Relationship::box_cox};
    const auto results = [&](int threads) {
      interval.workers.threads = batch.workers.threads = comparison.threads = threads;
      const std::vector<Data> sets(20, data);
      return std::vector<double>{
          fit(data).strength_interval(2e5, 0.1, interval).lower,
          fit_many(sets, Relationship::basquin, Distribution::weibull, batch).back().loglik,
          compare(data, comparison).front().aic()};
    };
    CHECK(results(1) == results(3));
  }

#if defined(__GLIBC__)
  TEST_CASE("workers have room for a fit where threads get small stacks, as with musl") {
    const std::vector<Data> sets(40, Programme(12).data());
    BatchOptions options;
    options.workers.threads = 3;
    pthread_attr_t usual, small;
    REQUIRE(pthread_getattr_default_np(&usual) == 0);
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, std::size_t{128} * 1024);
    REQUIRE(pthread_setattr_default_np(&small) == 0);
    const auto fits = fit_many(sets, Relationship::nishijima, Distribution::lognormal, options);
    pthread_setattr_default_np(&usual);
    for (pthread_attr_t* each : {&usual, &small}) pthread_attr_destroy(each);
    const double expected = fit(sets[0], Relationship::nishijima).loglik();
    for (const Summary& each : fits) CHECK(each.loglik == within(1e-6, expected));
  }
#endif

  TEST_CASE("all work stays on the caller's thread unless more are asked for") {
    const auto caller = std::this_thread::get_id();
    std::atomic<bool> elsewhere{false};
    CompareOptions options;
    options.relationships = {};
    options.custom = {CustomRelationship::for_life("line", {{"a", 50.0}, {"b", -6.0}},
                                                   [&](double s, const double* p) {
                                                     if (std::this_thread::get_id() != caller)
                                                       elsewhere = true;
                                                     return line(s, p);
                                                   })};
    const Fit best = compare(Programme(8).data(), options).front();
    CHECK(best.life_interval(350, 0.1, by(Method::bootstrap)).lower > 0);
    CHECK(!elsewhere);
  }
}
