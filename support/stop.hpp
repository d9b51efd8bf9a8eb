#pragma once

#include <atomic>
#include <memory>
#include <stdexcept>

namespace runrecon {

/// Set from a signal handler or another thread to make long work unwind with `Stopped`. Like a
/// signal, it reaches the whole process. It is cleared when that exception has been handled, so
/// the next call starts afresh. To stop one study only, throw `Stopped` from its `on_progress`.
inline std::atomic<bool> stop_requested{false};

/// Work was abandoned on request. It is never a failed fit, and is not stored as one.
class Stopped : public std::runtime_error {
 public:
  Stopped();

 private:
  /// Shared by the exceptions of all threads. The last of them to go clears the request.
  std::shared_ptr<void> request_;
};

inline void throw_if_stopped() {
  if (stop_requested.load(std::memory_order_relaxed)) throw Stopped();
}

}  // namespace runrecon
