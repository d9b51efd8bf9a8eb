#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace runrecon {

/// The notes that some other part of the program treats in a way of its own.
enum class NoteKind {
  general,
  unusable_column,  ///< the reader could not take the column `subject`
  reading_of_ages,  ///< how the numbers in a table of ages were understood
  of_template,      ///< the reader's note on a study's template, passed on by the study
};

enum class Weight {
  note,     ///< worth knowing, and shown after the answer
  warning,  ///< should stop the reader, and is shown before the answer
};

/// Something that the user should know beside an answer. Code goes by the fields, and never by the
/// words.
struct Note {
  std::string text;    ///< one sentence that fits a line, and makes sense alone
  std::string detail;  ///< the reason and the remedy, if they need more sentences
  std::string hint;    ///< the command-line option that helps, such as "--river"
  Weight weight = Weight::note;
  NoteKind kind = NoteKind::general;
  std::string subject;  ///< the column or the level that it is about

  std::string whole() const { return detail.empty() ? text : text + " " + detail; }
};

/// The whole texts of some notes, which programs may use as any vector of strings. A note that came
/// through `add` keeps its fields; a plain string has the defaults.
class Notes : public std::vector<std::string> {
 public:
  using std::vector<std::string>::vector;
  Notes() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): it stands wherever such a vector did.
  Notes(std::vector<std::string> texts) : std::vector<std::string>(std::move(texts)) {}

  void add(Note note);
  void warn(std::string text, std::string detail = "", std::string hint = "");
  /// Adds other notes with their fields, and puts `prefix` before each.
  void append(const Notes& others, std::string_view prefix = "");
  void remove(NoteKind kind);

  std::vector<Note> typed() const;
  std::vector<Note> of_weight(Weight weight) const;

 private:
  std::vector<Note> fields_;
};

}  // namespace runrecon
