#include "support/platform/child.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <array>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <system_error>
#include <utility>

#include "support/platform/system.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

#ifndef __GLIBC__
extern char** environ;
#endif

namespace runrecon::platform {
namespace {

namespace fs = std::filesystem;

int open_pipe(std::array<int, 2>& ends) {
#ifdef __linux__
  return pipe2(ends.data(), O_CLOEXEC);
#else
  // A child that starts in between closes these ends itself.
  if (pipe(ends.data()) != 0) return -1;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  return 0;
#endif
}

/// Closes this descriptor and all above it.
void close_from(int first) {
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 34)
  closefrom(first);
#else
  constexpr int kMostDescriptors = 1 << 14;
  for (int file = first; file < kMostDescriptors; ++file) close(file);
#endif
}

/// Both ends stay open here, so writing to a child that has ended raises no SIGPIPE.
struct Pipe {
  int reading = -1;
  int writing = -1;

  Pipe() {
    std::array<int, 2> ends{};
    if (open_pipe(ends) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot open a pipe");
    reading = ends[0];
    writing = ends[1];
  }
  ~Pipe() {
    close(reading);
    close_writing();
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;

  void close_writing() {
    if (writing >= 0) close(std::exchange(writing, -1));
  }
  void read_into(std::string& text) const {
    std::array<char, 16384> buffer{};
    const ssize_t count = read(reading, buffer.data(), buffer.size());
    if (count > 0) text.append(buffer.data(), count);
  }
};

bool is_file(const std::string& path) {
  std::error_code error;
  return fs::is_regular_file(path, error);
}

std::string search_path(const std::string& name) {
  if (name.find('/') != std::string::npos) return is_file(name) ? name : "";
  const std::string folders = environment("PATH");
  std::string found;
  for (const auto& folder : split(folders.empty() ? "/bin:/usr/bin" : folders, ':')) {
    std::string path = (folder.empty() ? "." : folder) + "/" + name;
    if (!is_file(path)) continue;
    if (access(path.c_str(), X_OK) == 0) return path;
    found = path;
  }
  return found;
}

/// What is wrong with the line "#!PROGRAM" of a script, or "".
std::string fault_in_first_line(const std::string& path) {
  std::array<char, 256> start{};
  std::ifstream(path).getline(start.data(), start.size());
  const std::string line = start.data();
  if (line.starts_with("\xEF\xBB\xBF#!")) return "it starts with a byte-order mark; remove that";
  if (!line.starts_with("#!")) return "";
  if (line.ends_with('\r')) return "its first line has a Windows line end (CRLF); save it with LF";
  std::string interpreter;
  std::string next;
  std::istringstream(line.substr(2)) >> interpreter >> next;
  if (interpreter == "/usr/bin/env" && !next.starts_with('-')) interpreter = next;
  if (interpreter.empty() || !search_path(interpreter).empty()) return "";
  return "its first line names " + quote(interpreter) + ", which is not installed";
}

std::vector<std::string> environment_with(const Child::Environment& added) {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!added.contains(split(*entry, '=')[0])) entries.emplace_back(*entry);
  }
  for (const auto& [name, value] : added) entries.push_back(fmt::format("{}={}", name, value));
  return entries;
}

std::vector<char*> pointers_to(const std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) pointers[i] = const_cast<char*>(words[i].c_str());
  return pointers;
}

}  // namespace

std::string find_program(const std::string& name) {
  std::string path = search_path(name);
  std::string fault;
  if (!path.empty()) {
    fault = access(path.c_str(), X_OK) == 0 ? fault_in_first_line(path)
                                            : "it is not executable; run chmod +x on it";
  } else if (name.find(' ') != std::string::npos) {
    fault = "there is no such program; write the command as a list of its words";
  } else {
    fault = name.find('/') != std::string::npos ? "there is no such file"
                                                : "it is not installed, or not on the PATH";
  }
  if (!fault.empty()) throw CannotStart(fmt::format("could not start '{}': {}", name, fault));
  return path;
}

struct Child::State {
  Pipe input, output, errors;
  pid_t id = 0;  ///< 0 once it is reaped
  int status = 0;
};

Child::Child(const std::vector<std::string>& command, const Environment& added,
             const std::string& input_path)
    : state_(std::make_unique<State>()) {
  const std::string program = find_program(command.at(0));
  const auto variables = environment_with(added);
  const auto word_pointers = pointers_to(command);
  auto variable_pointers = pointers_to(variables);
  Pipe failure;  // carries errno, unless exec succeeds and closes it
  const pid_t id = fork();
  if (id < 0) throw std::system_error(errno, std::generic_category(), "cannot start " + program);
  if (id == 0) {
    // Between fork and exec in a program with threads, only plain system calls are safe.
    constexpr int kFailure = STDERR_FILENO + 1;
    setpgid(0, 0);
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);  // elsewhere a child outlives a parent that is killed
#endif
    std::signal(SIGXFSZ, SIG_DFL);
    dup2(input_path.empty() ? state_->input.reading : open(input_path.c_str(), O_RDONLY),
         STDIN_FILENO);
    dup2(state_->output.writing, STDOUT_FILENO);
    dup2(state_->errors.writing, STDERR_FILENO);
    dup2(failure.writing, kFailure);
    fcntl(kFailure, F_SETFD, FD_CLOEXEC);
    close_from(kFailure + 1);
    environ = variable_pointers.data();
    execvp(program.c_str(), word_pointers.data());
    const int cause = errno;
    _exit(write(kFailure, &cause, sizeof cause) > 0 ? 127 : 126);
  }
  state_->id = id;
  setpgid(id, id);
  failure.close_writing();
  if (int cause = 0; read(failure.reading, &cause, sizeof cause) > 0) {
    end();
    throw CannotStart(fmt::format("could not start '{}': {}", command[0],
                                  std::generic_category().message(cause)));
  }
  fcntl(state_->input.writing, F_SETFL, O_NONBLOCK);
}

Child::~Child() { end(); }

bool Child::exchange(std::string_view& input, std::string& output, std::string& errors) {
  std::array<pollfd, 3> pipes{{{input.empty() ? -1 : state_->input.writing, POLLOUT, 0},
                               {state_->output.reading, POLLIN, 0},
                               {state_->errors.reading, POLLIN, 0}}};
  const int ready = poll(pipes.data(), pipes.size(), state_->id == 0 ? 0 : 2);
  if (pipes[0].revents != 0) {
    const ssize_t count = write(pipes[0].fd, input.data(), input.size());
    if (count > 0) input.remove_prefix(count);
  }
  if (pipes[1].revents != 0) state_->output.read_into(output);
  if (pipes[2].revents != 0) state_->errors.read_into(errors);
  return ready != 0;
}

void Child::close_input() { state_->input.close_writing(); }

bool Child::has_ended() {
  // The child stays unreaped, so that its process group's number cannot be used again yet.
  siginfo_t info{};
  return state_->id == 0 || waitid(P_PID, state_->id, &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         info.si_pid != 0;
}

std::string Child::end() {
  int& status = state_->status;
  if (const pid_t id = std::exchange(state_->id, 0); id != 0) {
    kill(-id, SIGKILL);
    while (waitpid(id, &status, 0) < 0 && errno == EINTR) {
    }
    // A scheduler signals every process of a job at once; the child may just have been first.
    const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (!stop_requested && (signal == SIGTERM || signal == SIGINT || signal == SIGHUP))
      poll(nullptr, 0, 500);
  }
  if (WIFSIGNALED(status)) return fmt::format("was killed by signal {}", WTERMSIG(status));
  return status == 0 ? "" : fmt::format("ended with exit status {}", WEXITSTATUS(status));
}

}  // namespace runrecon::platform
