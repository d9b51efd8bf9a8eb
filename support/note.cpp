#include "support/note.hpp"

#include <algorithm>

namespace runrecon {

void Notes::add(Note note) {
  push_back(note.whole());
  fields_.push_back(std::move(note));
}

void Notes::warn(std::string text, std::string detail, std::string hint) {
  add({std::move(text), std::move(detail), std::move(hint), Weight::warning});
}

void Notes::append(const Notes& others, std::string_view prefix) {
  for (Note& note : others.typed()) {
    note.text.insert(0, prefix);
    add(std::move(note));
  }
}

void Notes::remove(NoteKind kind) {
  for (const Note& note : fields_) {
    if (note.kind == kind) std::erase(*this, note.whole());
  }
}

std::vector<Note> Notes::typed() const {
  std::vector<Note> notes;
  for (const std::string& whole : *this) {
    const auto own = std::find_if(fields_.begin(), fields_.end(),
                                  [&](const Note& note) { return note.whole() == whole; });
    notes.push_back(own == fields_.end() ? Note{whole} : *own);
  }
  return notes;
}

std::vector<Note> Notes::of_weight(Weight weight) const {
  std::vector<Note> notes = typed();
  std::erase_if(notes, [&](const Note& note) { return note.weight != weight; });
  return notes;
}

}  // namespace runrecon
