#include "simulation/helper.hpp"

#include <cstddef>
#include <system_error>
#include <thread>
#include <utility>

#if !defined(_WIN32)
#include <pthread.h>
#endif

namespace runout::detail {

#if defined(_WIN32)

struct Helper::Thread {
  explicit Thread(std::packaged_task<void()>& task) : handle([&task] { task(); }) {}
  void join() { handle.join(); }

  std::thread handle;
};

#else

struct Helper::Thread {
  explicit Thread(std::packaged_task<void()>& task) {
    // As a main thread has. Only what is touched takes memory.
    constexpr std::size_t kStack = std::size_t{8} << 20U;
    const auto run = [](void* given) -> void* {
      (*static_cast<std::packaged_task<void()>*>(given))();
      return nullptr;
    };
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStack);
    const int error = pthread_create(&handle, &attributes, run, &task);
    pthread_attr_destroy(&attributes);
    if (error != 0) throw std::system_error(error, std::generic_category());
  }
  void join() const { pthread_join(handle, nullptr); }

  pthread_t handle{};
};

#endif

Helper::Helper(std::function<void()> work)
    : task_(std::move(work)), done_(task_.get_future()), thread_(std::make_unique<Thread>(task_)) {}

Helper::~Helper() { thread_->join(); }

}  // namespace runout::detail
