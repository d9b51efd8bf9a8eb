#include "support/process.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <utility>

#include "support/files.hpp"
#include "support/paths.hpp"
#include "support/platform/system.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::inline support {
namespace {

constexpr size_t kMostOutput = 10'000'000;
constexpr size_t kMostErrors = 4096;

/// Counts the time that this program spends awake. It is read every few milliseconds, so a long
/// gap between readings is Ctrl-Z or a sleeping laptop.
class WakingClock {
 public:
  double seconds() {
    constexpr double kLongestGap = 0.1;
    const auto before = std::exchange(read_, std::chrono::steady_clock::now());
    return seconds_ += std::min(std::chrono::duration<double>(read_ - before).count(), kLongestGap);
  }

 private:
  std::chrono::steady_clock::time_point read_ = std::chrono::steady_clock::now();
  double seconds_ = 0;
};

}  // namespace

TemporaryFile::TemporaryFile(std::string_view content, const std::string& extension)
    : path_(platform::create_temporary_file(extension)) {
  if (!(std::ofstream(as_path(path_), std::ios::binary) << content << std::flush)) {
    const int cause = errno;
    remove_file(path_);
    throw std::system_error(cause, std::generic_category(), "cannot write " + path_);
  }
}

TemporaryFile::~TemporaryFile() { remove_file(path_); }

ProcessResult converse(platform::Child& child, std::string_view input, double timeout_seconds,
                       const std::function<bool(std::string_view line)>& is_answer) {
  using Ending = ProcessResult::Ending;
  ProcessResult result;
  std::string& output = result.output;
  WakingClock clock;
  size_t line = 0;  // where the first line that has not been looked at starts
  while (result.ending == Ending::succeeded && !stop_requested) {
    const bool ended = child.has_ended();
    if (ended) child.end();  // what it started may still be writing
    const size_t known = output.size();
    const bool moved = child.exchange(input, output, result.errors);
    result.errors.erase(0, result.errors.size() - std::min(result.errors.size(), kMostErrors));
    for (size_t end = output.find('\n', known); is_answer && end != std::string::npos;
         line = end + 1, end = output.find('\n', line)) {
      if (!is_answer(trim(std::string_view(output).substr(line, end - line)))) continue;
      output.resize(end);
      return result;
    }
    if (ended && !moved) break;
    if (output.size() > kMostOutput) {
      result = {Ending::flooded, "the command wrote more than 10 MB"};
    } else if (clock.seconds() > timeout_seconds && !ended) {
      result = {Ending::timed_out,
                fmt::format("the command passed its time limit of {} s", timeout_seconds)};
    }
  }
  const std::string failure = child.end();
  throw_if_stopped();
  if (result.ending == Ending::succeeded && (!failure.empty() || is_answer)) {
    result.ending = Ending::failed;
    result.cause = "the command " + (failure.empty() ? "ended before it had answered" : failure);
  }
  return result;
}

}  // namespace runrecon::inline support
