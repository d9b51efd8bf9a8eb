#pragma once

#include "results/report/draw/grid.hpp"
#include "results/report/pages.hpp"
#include "simulation/judging/judged_study.hpp"

namespace runrecon::inline words {

/// What a study's terminal text, report and JSON all open with.
struct StudyAnswer {
  JudgedStudy judged;
  std::vector<Scorecard> cards;  ///< none if nothing is compared
  Document text;                 ///< at most three sentences, and the notes
  std::string fits;              ///< how many replicates there were, and how their fits ended
};

StudyAnswer answer_study(const FinishedStudy& study);

/// At most three sentences on a scorecard, in about this many words.
std::vector<std::string> sentences_on(const Scorecard& card,
                                      const std::vector<const Case*>& ranking, size_t most_words);

}  // namespace runrecon::inline words
