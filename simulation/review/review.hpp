#pragma once

// The review of a change from one model to another. docs/test-a-change.md describes its checks.

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "estimators/fit.hpp"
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

/// What a review found, in whole sentences.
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
  /// Orders the findings of one kind. 1 is a difference just large enough to matter.
  double weight = 1;
};

/// The weight of a fault that shows on the real record, which no simulated difference outweighs.
inline constexpr double kFault = 1000;

struct Review {
  ReviewRequest request;
  Dataset data;
  std::array<Model, 2> models;
  std::array<Fit, 2> fits;  ///< to the real record
  std::string study;        ///< the simulated part as a study file, or nothing if it was skipped
  std::vector<Remark> findings;  ///< the weightiest first
  /// The tables and notes. A check that was skipped has none, and is in the table `skipped`.
  Document document;

  std::string title() const;
  bool has_fit(Side side) const { return is_scored(fits[side].status); }
  void say(Remark::Kind kind, const std::string& part, const std::string& text, double weight = 1);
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

/// The paragraphs that a review opens with: its title, the main gain, cost and caution, and the
/// change in the runs. Lists follow, each with a heading that ends in ":" and at most `most`
/// findings that start with "- ".
std::vector<std::string> opening(const Review& review, size_t most = 100);

}  // namespace runrecon::inline review
