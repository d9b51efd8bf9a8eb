#pragma once

#include <functional>
#include <string>

#include "scenarios/study.hpp"
#include "support/table.hpp"

namespace runrecon {

struct Plans {
  /// The answer in words, and the tables `frontier`, `current`, `alternatives`, `projects`,
  /// `cheapest`, `regret`, `limits`, `uncounted`, `keep_or_drop`, `rules` and `scorecard`.
  Document document;
  /// A study file with the chosen designs. Running it gives the errors that the document reports.
  std::string study;
};

/// Finds the best monitoring plan for each of the study's budgets, and scores the winners on fresh
/// replicates. The answer does not depend on threads. Throws InputError if the study has no `plan`.
///
///   const Table frontier = find_plans(load_study("budget.toml")).document.table("frontier");
Plans find_plans(const Study& study,
                 const std::function<void(int done, int total)>& on_progress = {});

}  // namespace runrecon
