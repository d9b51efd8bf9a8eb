#include <csignal>

#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "src/threads.hpp"
#include "support/files.hpp"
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
    const cli::Action action = cli::parse_command_line({argv, argv + argc}, cli::add_commands);
    handle_signals();
    int status = 0;
    with_threads(action.arguments->threads, [&] { status = action.run(); });
    return status;
  } catch (const std::exception& error) {
    const bool exists = dynamic_cast<const FileExists*>(&error) != nullptr;
    cli::tell(std::string("runrecon: ") + error.what() +
              (exists ? "; give --force to replace it" : ""));
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}
