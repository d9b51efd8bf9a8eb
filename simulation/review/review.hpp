#pragma once

// The review of a change from one model to another. docs/how-to/test-a-change.md describes its
// checks.

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "estimators/fit.hpp"
#include "simulation/judging/scorecard.hpp"
#include "support/table.hpp"

namespace runrecon::inline review {

enum Side { kOld, kNew };
/// As the tables and the study name the two models.
inline constexpr std::array<const char*, 2> kSideNames{"old", "new"};

struct ReviewRequest {
  std::array<std::string, 2> models;  ///< by side: a bundled name or a path
  std::string data;
  std::string river;   ///< a river file, if the data need one
  int replicates = 0;  ///< 0 suits them to the models' speed
  int seed = 1;
};

/// One river and programme, scored one way.
struct Test {
  int scenario = 0;
  int design = 0;
  std::string where;
  bool is_final = true;
  bool is_full = true;  ///< with the full programme
  bool is_as_recorded = false;

  std::string when() const { return is_final ? "" : "as first published, "; }
};

/// A sentence on what a check found, for that check's part of the report.
struct Remark {
  enum Kind {
    gain,
    cost,
    doubt,  ///< evidence that is thin or split, or a weakness of both models
    fact,   ///< neither good nor bad by itself
  };
  Kind kind = fact;
  std::string part;  ///< the check that it comes from
  std::string text;
  /// Orders the remarks of one kind. 1 is a difference just large enough to matter.
  double weight = 1;
  std::vector<const Test*> cited;
};

/// The weight of a fault that shows on the real record, which no simulated difference outweighs.
inline constexpr double kFault = 1000;

/// Runs that differ by less than this share are the same.
inline constexpr double kLeastChange = 5e-4;

/// A setting in which the models differ.
struct ModelChange {
  KeyPath path;
  std::array<std::string, 2> values;  ///< by side, as TOML; empty where a model lacks the key
};

/// Changes that belong together, made to the old model by themselves.
struct Step {
  std::string key;
  std::string words;
  std::optional<Model> model;
  // Of the real runs, as shares.
  double mean_change = kMissing;
  double largest_change = kMissing;
  int year = 0;
  std::vector<Finding> errors;  ///< on each of the review's `step_rivers`
};

/// A simulated river or programme.
struct Condition {
  Name name;
  std::string phrase;           ///< in a sentence
  std::string keys;             ///< in the study file
  bool is_as_recorded = false;  ///< its sonar errs as the real one does
};

struct Review {
  ReviewRequest request;
  Dataset data;
  std::array<Model, 2> models;
  std::array<Fit, 2> fits;  ///< to the real record
  std::string study;        ///< the simulated part as a study file, or nothing if it was skipped
  std::vector<ModelChange> changes;
  std::vector<Step> steps;  ///< the last is the whole change
  std::vector<Name> step_rivers;
  /// The root mean square log error with which the other data predict the real sonar.
  double sonar_error = kMissing;
  std::vector<Condition> rivers, programmes;  ///< as in the study
  Scorecard card;
  std::vector<Test> tests;  ///< one for each of its cases
  std::array<bool, 2> gives_intervals{};
  std::vector<Remark> remarks;  ///< the weightiest first
  /// The tables and notes. A check that was skipped has none, and is in the table `skipped`.
  Document document;

  std::string title() const;
  /// Whether the models differ in a key, or in any key of a table.
  bool is_changed(const KeyPath& path) const;
  bool has_fit(Side side) const { return is_scored(fits[side].status); }
  Remark& say(Remark::Kind kind, const std::string& part, const std::string& text,
              double weight = 1);
  void skip(const std::string& check, const std::string& reason);
  /// Adds rows to the table of their name, behind text columns that tell them from its others.
  void add_rows(Table rows, const std::vector<std::pair<std::string, std::string>>& keys = {});
  /// Records a command of this program that repeats a part.
  void add_command(const std::string& part, const std::vector<std::string>& words);
  /// The same for a command that fits one of the models to the record.
  void add_command(const std::string& part, std::vector<std::string> words, Side side);
};

/// Makes every check, on the current TBB arena. Throws InputError for data or a model that cannot
/// be read, or that do not suit each other. One thread at a time calls `progress`.
Review review_change(const ReviewRequest& request,
                     const std::function<void(int done, int total)>& progress);

/// The measures on which the two models are compared, the main one first.
std::vector<Measure> reviewed_measures();

}  // namespace runrecon::inline review
