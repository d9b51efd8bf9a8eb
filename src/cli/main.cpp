#include <fmt/format.h>

#include <future>

#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "src/threads.hpp"
#include "support/files.hpp"
#include "support/platform/system.hpp"
#include "support/stop.hpp"

namespace runrecon::cli {
namespace {

/// Requests a stop when a file comes to exist. On Windows, a calling program has no signal to send.
class StopFile {
 public:
  explicit StopFile(const std::string& path) {
    if (path.empty()) return;
    watcher_ = std::async(std::launch::async, [path, finished = finished_.get_future()] {
      while (finished.wait_for(std::chrono::milliseconds(50)) == std::future_status::timeout) {
        if (file_exists(path)) stop_requested = true;
      }
    });
  }

 private:
  std::future<void> watcher_;
  std::promise<void> finished_;  ///< wakes the watcher by going first
};

/// A library error in the command line's own terms.
std::string explain(const std::exception& error) {
  std::string message = error.what();
  if (dynamic_cast<const FileExists*>(&error) != nullptr) message += "; give --force to replace it";
  const auto* input = dynamic_cast<const InputError*>(&error);
  return input != nullptr ? with_hint(message, input->hint) : message;
}

int run(const std::vector<std::string>& words) {
  const Action action = parse_command_line(words, add_commands);
  const StopFile stop_file(platform::environment("RUNRECON_STOP_FILE"));
  const int wanted = action.arguments->threads;
  int status = 0;
  with_threads(wanted, [&] {
    if (current_threads() < wanted) {
      tell(fmt::format("Note: The system will not give {} threads, so this run uses {}.", wanted,
                       current_threads()));
    }
    status = action.run();
  });
  return status;
}

}  // namespace
}  // namespace runrecon::cli

int main(int argc, char** argv) {
  using namespace runrecon;
  try {
    platform::prepare_program();
    return cli::run(platform::arguments(argc, argv));
  } catch (const std::exception& error) {
    // A signal also breaks off a read, which is then no fault of the input.
    cli::tell("runrecon: " + (stop_requested ? "stopped" : cli::explain(error)));
    return !stop_requested && dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}
