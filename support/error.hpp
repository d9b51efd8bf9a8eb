#pragma once

#include <stdexcept>
#include <string>

namespace runrecon {

/// Something the user gave is wrong. The message names the file, the place and the cause.
/// The program exits with status 2 on this, and with 1 on any other exception.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& message) : std::runtime_error(message) {}
  InputError(const std::string& place, const std::string& cause)
      : std::runtime_error(place + ": " + cause) {}
  InputError(const std::string& place, const std::string& cause, std::string option)
      : std::runtime_error(place + ": " + cause), hint(std::move(option)) {}

  /// The command-line option that helps, such as "--river", or nothing.
  std::string hint;
};

}  // namespace runrecon
