#pragma once

#include "results/report/draw/grid.hpp"
#include "support/table.hpp"

namespace runrecon::inline words {

/// The keep-or-drop table of the document that `find_plans` returns: a row for each project, a
/// column for today and for each budget, and below them each plan's score.
Grid plan_grid(const Document& plans);

/// The same for a terminal, without the projects and the budgets for which it has no room.
std::string plan_grid_text(const Document& plans, size_t most_lines);

}  // namespace runrecon::inline words
