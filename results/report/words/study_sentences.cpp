// The sentences that answer a study's question. The scorecard carries the rest.

#include <fmt/format.h>

#include <algorithm>

#include "results/report/words/scorecard_grid.hpp"
#include "results/report/words/study_answer.hpp"
#include "simulation/phrases.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {
namespace {

using Cases = std::vector<const Case*>;

/// "With the revised model in place of the old model"
std::string opening_of(const Case& one) {
  const bool is_noun =
      with(one.choice) != one.choice.label && with(one.baseline) != one.baseline.label;
  return capitalised(with(one.choice)) + (is_noun ? " in place of " + one.baseline.label : "");
}

/// The largest on plausible rivers, or else the largest.
const Case* quoted_of(const Cases& cases) {
  const auto found = std::ranges::find_if(cases, &Case::is_preferred);
  return found != cases.end() ? *found : cases.empty() ? nullptr : cases[0];
}

/// A case's change, never without the measure that it is traded against or its flip elsewhere.
std::string outcome_of(const Scorecard& card, const Case& one) {
  std::string text = clause_of(one.main());
  for (const Measure measure : card.always_shown)
    text += ", while " + clause_of(*one.find(measure));
  const auto flips = flips_of(card);
  const bool flipped =
      std::ranges::any_of(flips, [&](auto& flip) { return flip.first->choice == one.choice; });
  return text + where_of(one) + (flipped ? ", though another case goes the other way" : "");
}

/// The weightiest price of a choice that its outcome has not told, as a clause.
std::string price_of(const Scorecard& card, const Case& told) {
  for (const auto& [in, price] : prices_of(card, &told.choice)) {
    if (in != &told || std::ranges::count(card.always_shown, price->measure) == 0)
      return clause_of(*price) + (in == &told || has_one_choice(card) ? "" : where_of(*in));
  }
  return "";
}

std::string without_a_difference(const Scorecard& card) {
  const auto all = [&](Verdict verdict) {
    return std::ranges::all_of(card.cases,
                               [&](const Case& one) { return one.main().verdict == verdict; });
  };
  if (std::ranges::all_of(card.cases, [](const Case& one) { return one.main().has_too_few_cases; }))
    return "cannot be judged, as the goal was almost never missed";
  if (all(Verdict::too_few_pairs)) return "cannot be compared, for want of replicates";
  if (all(Verdict::loses_years) || all(Verdict::withheld)) return "cannot be fairly compared";
  if (all(Verdict::mixed)) return "usually changes one way, but rare large errors go the other";
  return all(Verdict::equivalent) ? "is about the same" : "shows no clear change";
}

std::vector<std::string> on_one_choice(const Scorecard& card, const Cases& gains,
                                       const Cases& losses) {
  const Case& first = card.cases[0];
  const MeasureInfo& info = first.main().info();
  const size_t count = card.cases.size();
  const bool is_loss_slight = !gains.empty() && !losses.empty() && gains[0]->main().weight() >= 1 &&
                              losses[0]->main().weight() < 1;
  const bool quotes_gain = losses.empty() || is_loss_slight;
  const Case* largest = quoted_of(quotes_gain ? gains : losses);
  std::vector<std::string> sentences;
  if (largest == nullptr) {
    sentences = {
        fmt::format("{}, {} {}.", opening_of(first), info.phrase, without_a_difference(card))};
  } else if (count == 1) {
    sentences = {fmt::format("{}, {}.", opening_of(first), outcome_of(card, first))};
  } else {
    const auto moves = [&](const Cases& cases, bool is_gain) {
      const char* verb = info.two_sided                       ? (is_gain ? "improves" : "worsens")
                         : is_gain == info.higher_is_better() ? "rises"
                                                              : "falls";
      return cases.size() == count ? fmt::format("{} in every case", verb)
                                   : fmt::format("{} in {} of {} cases", verb, cases.size(), count);
    };
    const std::string tally =
        gains.empty() ? moves(losses, false)
        : losses.empty()
            ? moves(gains, true)
            : moves(gains, true) + " and " + moves(losses, false) +
                  (is_loss_slight ? ", but only slightly" : ", so this study cannot settle it");
    sentences = {fmt::format("{}, {} {}.", opening_of(first), info.phrase, tally)};
    if (!quotes_gain || !card.always_shown.empty() || price_of(card, *largest).empty())
      sentences.push_back(fmt::format("Where it {} most, {}.", quotes_gain ? "gains" : "loses",
                                      outcome_of(card, *largest)));
  }
  if (const std::string price = price_of(card, largest != nullptr ? *largest : first);
      !price.empty())
    sentences.insert(sentences.begin() + 1,
                     fmt::format("{}{}{}.", gains.empty() ? "But " : "The price is that ", price,
                                 count > 1 ? " at worst" : ""));
  return sentences;
}

std::string on_ranking(const Scorecard& card, const Cases& ranking) {
  const Finding& top = ranking[0]->main();
  if (top.verdict == Verdict::loses_years)
    return "Among single closures, the loss is largest " + with(ranking[0]->choice) +
           ", since years then have no estimate.";
  if (top.direction() != Direction::loss)
    return "No single closure is clearly worse than " + ranking[0]->baseline.label +
           where_of(*ranking[0]) + ".";
  Cases rivals;
  std::copy_if(ranking.begin() + 1, ranking.end(), std::back_inserter(rivals), [&](auto* one) {
    return std::abs(top.change.value - one->main().change.value) <
           kZ95 * std::hypot(top.change.se, one->main().change.se);
  });
  return fmt::format("Among single closures, the loss is largest {}: {}{}.",
                     with(ranking[0]->choice), outcome_of(card, *ranking[0]),
                     rivals.empty() ? ""
                     : rivals.size() == 1
                         ? "; it may be as large " + with(rivals[0]->choice)
                         : fmt::format("; {} others may cost as much", rivals.size()));
}

std::vector<std::string> on_many_choices(const Scorecard& card, const Cases& ranking,
                                         const Case* gain, const Case* loss) {
  std::vector<std::string> sentences;
  if (gain != nullptr) {
    const std::string price = price_of(card, *gain);
    sentences.push_back(fmt::format(
        "The largest gain is {}{}: {}{}.",
        gain->main().verdict == Verdict::trade_off ? "a trade-off, " : "", with(gain->choice),
        outcome_of(card, *gain), price.empty() ? "" : ", but " + price));
  }
  if (loss != nullptr && (ranking.empty() || loss != ranking[0])) {
    const bool comes_first =
        gain == nullptr || !ranking.empty() || loss->main().size() > gain->main().size();
    sentences.insert(comes_first ? sentences.begin() : sentences.end(),
                     fmt::format("The largest loss {}is {}: {}.", ranking.empty() ? "" : "of all ",
                                 with(loss->choice), outcome_of(card, *loss)));
  }
  if (!ranking.empty()) sentences.insert(sentences.begin(), on_ranking(card, ranking));
  if (sentences.empty())
    sentences = {fmt::format("From one {} to another, {} {}.", card.choice_kind,
                             card.cases[0].main().info().phrase, without_a_difference(card))};
  return sentences;
}

}  // namespace

std::vector<std::string> sentences_on(const Scorecard& card, const Cases& ranking,
                                      size_t most_words) {
  const Cases gains = by_size(card, Direction::gain);
  const Cases losses = by_size(card, Direction::loss);
  auto sentences = has_one_choice(card)
                       ? on_one_choice(card, gains, losses)
                       : on_many_choices(card, ranking, quoted_of(gains), quoted_of(losses));
  while (sentences.size() > 1 && split(join(sentences, " "), ' ').size() > most_words)
    sentences.pop_back();
  return sentences;
}

}  // namespace runrecon::inline words
