#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "src/cli/command.hpp"
#include "support/table.hpp"

namespace runrecon::cli {

/// Writes to standard output, and throws if that fails.
void print(const std::string& text);
/// Writes one line to standard error.
void tell(const std::string& line);

/// A message that ends by naming the option that helps, if there is one.
std::string with_hint(std::string message, const std::string& option);

/// An answer fits this many lines, with its notes.
inline constexpr size_t kScreenLines = 40;
inline constexpr size_t kMostNoteLines = 4;

/// Unless they are wanted `whole`, the first few notes get one line each, and a last line counts
/// what was left out.
std::vector<std::string> note_lines(const std::vector<Note>& notes, bool whole,
                                    size_t most = kMostNoteLines);
/// Writes those lines to standard error.
void tell_notes(const std::vector<Note>& notes, bool whole, size_t most = kMostNoteLines);

/// Prints a document in the format asked for, its warnings first. Other notes go to standard error.
/// The `long_tables` are left out of the table format unless --table names one.
void print_document(Document document, const Arguments& arguments,
                    const std::vector<std::string>& long_tables = {});

/// Throws InputError unless a report may be written here. Only an HTML file is ever replaced.
void check_report_path(const std::string& path, bool force);

/// The report's path for a result file.
std::string report_beside(const std::string& results);

/// Words as a line that a shell reads back as the same words.
std::string command_line(const std::vector<std::string>& words);

/// A bar on standard error, if that is a terminal; or plain lines, if RUNRECON_PROGRESS is "lines".
class ProgressBar {
 public:
  explicit ProgressBar(std::string unit = "replicates") : unit_(std::move(unit)) {}
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void update(int done, int total);

 private:
  using Clock = std::chrono::steady_clock;
  std::string unit_;
  Clock::time_point started_;
  Clock::time_point drawn_;
  int done_at_start_ = -1;
  size_t width_ = 0;  ///< of the longest bar so far
};

}  // namespace runrecon::cli
