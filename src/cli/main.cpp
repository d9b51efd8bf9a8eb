#include <csignal>

#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "src/threads.hpp"
#include "support/error.hpp"
#include "support/stop.hpp"

namespace {

void handle_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { runrecon::stop_requested = true; };
  action.sa_flags = SA_RESETHAND;  // a second Ctrl-C ends the program at once
  sigaction(SIGINT, &action, nullptr);
  action.sa_flags = 0;
  sigaction(SIGTERM, &action, nullptr);
  // A file size limit then shows as a failed write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace

int main(int argc, char** argv) {
  using namespace runrecon;
  try {
    cli::Arguments arguments;
    int status = 0;
    if (const cli::Command command = cli::parse_arguments(argc, argv, arguments, status)) {
      handle_signals();
      with_threads(arguments.threads, [&] { status = command(arguments); });
    }
    return status;
  } catch (const std::exception& error) {
    cli::tell(std::string("runrecon: ") + error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}
