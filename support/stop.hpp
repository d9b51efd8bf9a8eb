#pragma once

#include <atomic>
#include <stdexcept>

namespace runrecon {

/// Set from a signal handler or another thread to make long work unwind with `Stopped`.
inline std::atomic<bool> stop_requested{false};

/// Work was abandoned on request. It is never a failed fit, and is not stored as one.
class Stopped : public std::runtime_error {
 public:
  Stopped() : std::runtime_error("stopped") {}
};

inline void throw_if_stopped() {
  if (stop_requested.load(std::memory_order_relaxed)) throw Stopped();
}

}  // namespace runrecon
