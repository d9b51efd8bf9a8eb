#include "support/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr size_t kMostOutput = 10'000'000;
constexpr size_t kMostErrors = 4096;
constexpr int kCannotStart = 127;

[[noreturn]] void fail(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), what);
}

class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) fail("cannot open a pipe");
    fcntl(reading(), F_SETFL, O_NONBLOCK);
  }
  ~Pipe() {
    close(ends_[0]);
    close(ends_[1]);
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;

  int reading() const { return ends_[0]; }
  int writing() const { return ends_[1]; }
  /// Appends what is waiting, up to the size of a full pipe.
  void read_into(std::string& text) const {
    std::array<char, 65536> buffer{};
    const ssize_t count = read(reading(), buffer.data(), buffer.size());
    if (count > 0) text.append(buffer.data(), count);
  }

 private:
  std::array<int, 2> ends_{};
};

/// Between fork and exec in a program with threads, only plain system calls are safe.
[[noreturn]] void become(char* const* arguments, const char* input_path, int output, int errors) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGXFSZ, SIG_DFL);
  dup2(open(input_path, O_RDONLY), STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(errors, STDERR_FILENO);
  closefrom(STDERR_FILENO + 1);
  execvp(arguments[0], arguments);
  _exit(kCannotStart);
}

/// Leaves the child unreaped, so that its process group's number cannot be used again yet.
bool has_ended(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

std::string describe_failure(int status, const std::string& program) {
  if (WIFSIGNALED(status))
    return fmt::format("the command was killed by signal {}", WTERMSIG(status));
  if (WEXITSTATUS(status) == kCannotStart) {
    return "could not start " + quote(program) +
           (program.find(' ') == std::string::npos ? "; is it installed, and on the PATH?"
                                                   : "; write the command as a list of its words");
  }
  return fmt::format("the command ended with exit status {}", WEXITSTATUS(status));
}

}  // namespace

TemporaryFile::TemporaryFile(std::string_view content, const std::string& extension)
    : path_(std::filesystem::temp_directory_path() / ("runrecon-XXXXXX" + extension)) {
  const int file = mkostemps(path_.data(), static_cast<int>(extension.size()), O_CLOEXEC);
  if (file < 0) fail("cannot create " + path_);
  close(file);
  if (!(std::ofstream(path_, std::ios::binary) << content << std::flush)) {
    unlink(path_.c_str());
    fail("cannot write " + path_);
  }
}

TemporaryFile::~TemporaryFile() { unlink(path_.c_str()); }

ProcessResult run_process(const std::vector<std::string>& command, const std::string& input_path,
                          double timeout_seconds) {
  using Ending = ProcessResult::Ending;
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (const auto& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  const Pipe output;
  const Pipe errors;
  const pid_t child = fork();
  if (child < 0) fail("cannot start " + command[0]);
  if (child == 0) become(arguments.data(), input_path.c_str(), output.writing(), errors.writing());
  setpgid(child, child);

  // The steady clock stands still while a laptop sleeps, so sleep is not a time-out.
  const auto deadline =
      std::chrono::steady_clock::now() + std::chrono::duration<double>(timeout_seconds);
  ProcessResult result;
  for (bool ended = false; !ended && result.ending == Ending::succeeded && !stop_requested;) {
    std::array<pollfd, 2> waiting{{{output.reading(), POLLIN, 0}, {errors.reading(), POLLIN, 0}}};
    const bool finished = has_ended(child);
    const bool quiet = poll(waiting.data(), waiting.size(), finished ? 0 : 2) == 0;
    ended = finished && quiet;
    if (finished) kill(-child, SIGKILL);
    output.read_into(result.output);
    errors.read_into(result.errors);
    result.errors.erase(0, result.errors.size() - std::min(result.errors.size(), kMostErrors));
    if (result.output.size() > kMostOutput) {
      result = {Ending::flooded, "the command wrote more than 10 MB"};
    } else if (!ended && std::chrono::steady_clock::now() > deadline) {
      result = {Ending::timed_out,
                fmt::format("the command passed its time limit of {} s", timeout_seconds)};
    }
  }
  kill(-child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  // A scheduler signals every process of a job at once; the child may just have been first.
  if (WIFSIGNALED(status) && (WTERMSIG(status) == SIGTERM || WTERMSIG(status) == SIGINT)) {
    poll(nullptr, 0, 500);
  }
  throw_if_stopped();
  if (result.ending == Ending::succeeded && status != 0) {
    result.ending = Ending::failed;
    result.cause = describe_failure(status, command[0]);
  }
  return result;
}

}  // namespace runrecon
