#pragma once

#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace runrecon::platform {

/// The message gives the cause, and what to do about it.
class CannotStart : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The file that a command's first word names. Throws CannotStart unless it can be run.
std::string find_program(const std::string& name);

/// A program started without a shell. It and all that it started end with this object.
class Child {
 public:
  using Environment = std::map<std::string, std::string>;

  /// `added` is laid over this process's environment. The child's standard input is the file
  /// `input_path`, or a pipe if that is empty. Throws CannotStart.
  Child(const std::vector<std::string>& command, const Environment& added,
        const std::string& input_path);
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// Waits for a few milliseconds at most, sends what it can from the front of `input`, and appends
  /// what the child has written. Returns whether any bytes moved.
  bool exchange(std::string_view& input, std::string& output, std::string& errors);
  void close_input();
  bool has_ended();
  /// Ends what is still running. Returns how the child failed, or "" for an exit status of 0.
  std::string end();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace runrecon::platform
