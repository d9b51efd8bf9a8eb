#include "support/stop.hpp"

namespace runrecon {

Stopped::Stopped() : std::runtime_error("stopped") {
  static std::atomic<int> unhandled{0};
  ++unhandled;
  request_ = std::shared_ptr<void>(nullptr, [](void* /*nothing*/) {
    if (--unhandled == 0) stop_requested = false;
  });
}

}  // namespace runrecon
