#include "src/cli/output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <system_error>

#include "support/error.hpp"
#include "support/files.hpp"
#include "support/platform/system.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

/// Windows buffers standard error when it is a pipe.
void show(const std::string& text) {
  std::fwrite(text.data(), 1, text.size(), stderr);
  std::fflush(stderr);
}

}  // namespace

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void tell(const std::string& line) { show(line + "\n"); }

std::string with_hint(std::string message, const std::string& option) {
  if (option.empty()) return message;
  message.insert(message.size() - (message.ends_with('.') ? 1 : 0), " (see " + option + ")");
  return message;
}

std::vector<std::string> note_lines(const std::vector<Note>& notes, bool whole, size_t most) {
  constexpr size_t kWidth = 100;
  std::vector<std::string> lines;
  bool shortened = false;
  for (const Note& note : notes) {
    const std::string full = "Note: " + with_hint(note.whole(), note.hint);
    const std::string line = whole || full.size() <= kWidth ? full : "Note: " + note.text;
    if (!whole && (line.size() > kWidth || lines.size() == most)) continue;
    lines.push_back(line);
    shortened = shortened || line != full;
  }
  if (const size_t left = notes.size() - lines.size(); left > 0) {
    lines.push_back(fmt::format("Add --notes to read {} {}note{}.", left,
                                lines.empty() ? "" : "more ", left > 1 ? "s" : ""));
  } else if (shortened) {
    lines.push_back(fmt::format("Add --notes to read {} in full.",
                                lines.size() > 1 ? "these notes" : "this note"));
  }
  return lines;
}

void tell_notes(const std::vector<Note>& notes, bool whole, size_t most) {
  for (const auto& line : note_lines(notes, whole, most)) tell(line);
}

void print_document(Document document, const Arguments& arguments,
                    const std::vector<std::string>& long_tables) {
  if (!arguments.table.empty()) document.tables = {document.table(arguments.table)};
  const std::vector<Note> notes = document.notes.typed();
  const std::vector<Note> light = document.notes.of_weight(Weight::note);
  const bool for_people = arguments.format == "table";
  document.notes = {};
  for (Note note : notes) {
    std::string& last = note.detail.empty() ? note.text : note.detail;
    last = with_hint(last, note.hint);
    if (!for_people || note.weight == Weight::warning) document.notes.add(std::move(note));
  }
  if (arguments.format == "json") {
    print(to_json(document));
  } else if (arguments.format == "csv") {
    for (const auto& line : opening(document)) tell(line);
    print(to_csv(document.tables.front()));
  } else {
    std::vector<std::string> more;
    for (const auto& name : long_tables) {
      if (!arguments.table.empty() || !document.has_table(name)) continue;
      std::erase_if(document.tables, [&](const Table& table) { return table.name == name; });
      more.push_back(name);
    }
    if (!more.empty())
      document.notes.push_back("For more, add --table and one of: " + join(more) + ".");
    print(to_text(document));
  }
  tell_notes(for_people ? light : notes, arguments.notes || !for_people);
}

void check_report_path(const std::string& path, bool force) {
  const std::string name = lower_case(path);
  if (file_exists(path) && !name.ends_with(".html") && !name.ends_with(".htm"))
    throw InputError(path, "this file exists and is not a report; name the report FILE.html");
  check_can_replace(path, force);
}

std::string report_beside(const std::string& results) {
  if (lower_case(results).ends_with(".html"))
    throw InputError(results, "a result file is HDF5; name it FILE.h5");
  return results.ends_with(".h5") ? with_extension(results, ".html") : results + ".html";
}

std::string command_line(const std::vector<std::string>& words) {
  std::vector<std::string> quoted(words.size());
  std::transform(words.begin(), words.end(), quoted.begin(), platform::shell_word);
  return join(quoted, " ");
}

ProgressBar::~ProgressBar() {
  if (width_ > 0) show("\r" + std::string(width_, ' ') + "\r");
}

void ProgressBar::update(int done, int total) {
  constexpr int kWidth = 24;
  static const bool as_lines = platform::environment("RUNRECON_PROGRESS") == "lines";
  static const bool on_terminal = platform::errors_go_to_terminal();
  const auto now = Clock::now();
  if (!(as_lines || on_terminal) || (done < total && now - drawn_ < std::chrono::milliseconds(200)))
    return;
  if (done_at_start_ < 0) {
    done_at_start_ = done;
    started_ = now;
  }
  drawn_ = now;
  if (as_lines) return tell(fmt::format("Progress: {} of {} {}", done, total, unit_));
  std::string status = done == total ? ", summarising" : "";
  if (done > done_at_start_ && done < total) {
    const double left = std::chrono::duration<double>(now - started_).count() * (total - done) /
                        (done - done_at_start_);
    status = left < 120 ? fmt::format(", {:.0f} s left", left)
                        : fmt::format(", {:.0f} min left", left / 60);
  }
  const std::string filled(static_cast<size_t>(done) * kWidth / total, '#');
  const std::string line = fmt::format("[{:<{}}] {} of {} {}{}", filled, kWidth,
                                       with_thousands(done), with_thousands(total), unit_, status);
  width_ = std::max(width_, line.size());
  show(fmt::format("\r{:<{}}", line, width_));
}

}  // namespace runrecon::cli
