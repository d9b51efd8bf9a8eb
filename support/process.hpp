#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "support/platform/child.hpp"

namespace runrecon::inline support {

/// A file in the system's temporary folder that lasts as long as this object.
class TemporaryFile {
 public:
  TemporaryFile(std::string_view content, const std::string& extension);
  ~TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

struct ProcessResult {
  enum class Ending { succeeded, failed, timed_out, flooded };

  Ending ending = Ending::succeeded;
  std::string cause;   ///< why it did not succeed
  std::string output;  ///< standard output
  std::string errors;  ///< the end of standard error
};

/// Sends `input` to a child, and collects what it writes until `is_answer` accepts a line of its
/// output, which is then the last line there. Without `is_answer` it waits for the child to end.
/// The child is ended unless it answers: when it passes the time limit or writes over 10 MB, and
/// when a stop is requested, which throws Stopped. Time spent suspended does not count.
ProcessResult converse(platform::Child& child, std::string_view input, double timeout_seconds,
                       const std::function<bool(std::string_view line)>& is_answer = nullptr);

}  // namespace runrecon::inline support
