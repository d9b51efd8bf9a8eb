#include "src/cli/study_output.hpp"

#include "results/report/words/study_tables.hpp"
#include "src/cli/output.hpp"

namespace runrecon::cli {

void print_study(const FinishedStudy& study, bool full, bool whole_notes) {
  const StudyAnswer answer = answer_study(study);
  const auto notes = note_lines(answer.text.notes.of_weight(Weight::note), whole_notes || full);
  print(summary_text(study, answer, kScreenLines - 2 - std::min(notes.size(), kMostNoteLines + 1),
                     full));
  for (const auto& line : notes) tell(line);
}

Table measure_labels() {
  Table table{"labels",
              "The name for people of each key.",
              {{"axis", Style::text}, {"name", Style::text}, {"label", Style::text}}};
  for (const MeasureInfo& measure : kMeasureTable)
    table.add_row({"measure", measure.name, measure.label});
  return table;
}

}  // namespace runrecon::cli
