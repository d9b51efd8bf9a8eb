#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace runrecon {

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

/// Runs a program without a shell, with `input_path` as its standard input. The program and all
/// that it started are killed when it ends, passes the time limit or writes over 10 MB, and when a
/// stop is requested, which throws Stopped.
ProcessResult run_process(const std::vector<std::string>& command, const std::string& input_path,
                          double timeout_seconds);

}  // namespace runrecon
