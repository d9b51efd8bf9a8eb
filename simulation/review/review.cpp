#include "simulation/review/review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "datasets/io.hpp"
#include "estimators/method.hpp"
#include "simulation/review/checks.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/platform/system.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::inline review {
namespace {

Table changes_table(const Review& review) {
  Table table{"changes",
              "The settings in which the two models differ.",
              {{"setting", Style::text}, {"old", Style::text}, {"new", Style::text}}};
  for (const auto& [path, values] : review.changes)
    table.add_row({join(path, "."), values[kOld], values[kNew]});
  return table;
}

/// The remarks as a table, the three sentences, and the doubts as notes.
void conclude(Review& review) {
  constexpr std::array kKinds{"gain", "cost", "doubt", "fact"};
  Notes notes;
  for (const Remark& one : review.remarks) {
    review.add_rows({"findings", "The findings, the weightiest first."},
                    {{"kind", kKinds[one.kind]}, {"part", one.part}, {"finding", one.text}});
    if (one.kind == Remark::doubt && one.weight >= kFault) notes.warn(one.text);
  }
  notes.append(review.document.notes);
  review.document.notes = notes;
  review.document.lead = opening_sentences(review);
  review.add_rows(steps_table(review));
  review.add_rows(scorecard_table({review.card}));
}

/// A model that wants a series which the record lacks can still be tried on simulated rivers.
void fit_record(Review& review, Side side) {
  Model& model = review.models[side] = load_model(review.request.models[side]);
  method_of(model)->check_can_start();
  const auto lacking = lacking_series(model, review.data);
  if (lacking.empty()) check_model(model, {review.data});
  model.name = fmt::format("the {} model", kSideNames[side]);
  review.fits[side] = lacking.empty() ? fit(review.data, model)
                                      : failed_fit(review.data, Status::bad_input,
                                                   "the record has no " + join(lacking, " or "));
}

std::string short_name(const std::string& name) { return file_exists(name) ? stem_of(name) : name; }

}  // namespace

std::string Review::title() const {
  return fmt::format("Review: {} (old), {} (new), on {}", short_name(request.models[kOld]),
                     short_name(request.models[kNew]), short_name(request.data));
}

bool Review::is_changed(const KeyPath& path) const {
  return std::ranges::any_of(changes, [&](const ModelChange& one) {
    return one.path.size() >= path.size() && std::equal(path.begin(), path.end(), one.path.begin());
  });
}

Remark& Review::say(Remark::Kind kind, const std::string& part, const std::string& text,
                    double weight) {
  const auto lighter = std::find_if(remarks.begin(), remarks.end(),
                                    [&](const Remark& other) { return other.weight < weight; });
  return *remarks.insert(lighter, {kind, part, replace_all(text, "-0.0%", "0.0%"), weight});
}

void Review::skip(const std::string& check, const std::string& reason) {
  if (document.has_table("skipped")) {
    const auto& checks = document.table("skipped").column("check").texts;
    if (std::count(checks.begin(), checks.end(), check) > 0) return;
  }
  add_rows({"skipped", "Checks that were skipped."}, {{"check", check}, {"reason", reason}});
}

void Review::add_rows(Table rows, const std::vector<std::pair<std::string, std::string>>& keys) {
  const size_t count = rows.columns.empty() ? 1 : rows.rows();
  for (auto key = keys.rbegin(); key != keys.rend(); ++key)
    rows.columns.insert(rows.columns.begin(),
                        {key->first, Style::text, std::vector(count, key->second)});
  for (Table& table : document.tables) {
    if (table.name != rows.name) continue;
    for (Column& column : table.columns) {
      const Column& more = rows.column(column.name);
      column.texts.insert(column.texts.end(), more.texts.begin(), more.texts.end());
      column.numbers.insert(column.numbers.end(), more.numbers.begin(), more.numbers.end());
    }
    return;
  }
  document.tables.push_back(std::move(rows));
}

void Review::add_command(const std::string& part, const std::vector<std::string>& words) {
  std::string line = "runrecon";
  for (const auto& word : words) line += " " + platform::shell_word(word);
  add_rows({"commands", "The commands that repeat each part."},
           {{"part", part}, {"command", line}});
}

void Review::add_command(const std::string& part, std::vector<std::string> words, Side side) {
  words.insert(words.begin() + (words[0] == "diagnose" ? 2 : 1),
               {request.data, "--model", request.models[side]});
  if (!request.river.empty()) words.insert(words.end(), {"--river", request.river});
  add_command(part, words);
}

Review review_change(const ReviewRequest& request,
                     const std::function<void(int done, int total)>& progress) {
  Review review{request, load_dataset(request.data, {.river = request.river})};
  review.document.notes = review.data.notes;
  for (const Side side : kSides) fit_record(review, side);
  find_steps(review);
  review.add_rows(changes_table(review));
  compare_fits(review);
  compare_predictions(review);  // it tells the study how good the real sonar is
  const std::optional<Study> study = compose_study(review);
  if (!study && !review.has_fit(kOld) && !review.has_fit(kNew)) {
    throw InputError(request.data,
                     "there is nothing to review, as neither model fits these data: " +
                         review.fits[kOld].reason);
  }

  const std::array checks{compare_starts, compare_retros, compare_leave_outs};
  const int replicates = study ? study->outline.replicates : 0;
  const int total = static_cast<int>(checks.size()) + 2 * replicates;
  int done = 0;
  std::mutex one_at_a_time;
  const auto advance = [&](int steps) {
    throw_if_stopped();
    const std::lock_guard lock(one_at_a_time);
    progress(done += steps, total);
  };
  advance(0);
  for (const auto check : checks) {
    check(review);
    advance(1);
  }
  if (study) {
    simulate(review, *study, advance);
    simulate_steps(review, *study);
    remark_on_simulated(review, *study);
    note_limits(review, *study);
  }

  conclude(review);
  review.document.facts = {{"old", request.models[kOld]}, {"new", request.models[kNew]},
                           {"data", request.data},        {"replicates", replicates},
                           {"seed", request.seed},        {"study", review.study}};
  return review;
}

}  // namespace runrecon::inline review
