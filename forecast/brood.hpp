#pragma once

#include <string>
#include <utility>
#include <vector>

#include "datasets/sheet.hpp"
#include "support/note.hpp"
#include "support/table.hpp"

namespace runrecon {

/// An age in European notation: 1.3 is one winter in fresh water and three at sea.
struct Age {
  static constexpr int kUnknown = -1;  ///< as `freshwater`, where only the total age is known

  int freshwater = 0;
  int ocean = 0;

  static Age of_total(int years) { return {kUnknown, years}; }

  /// The years from spawning to return.
  int total() const { return freshwater + ocean + 1; }
  std::string name() const {
    return (freshwater == kUnknown ? "" : std::to_string(freshwater) + ".") + std::to_string(ocean);
  }
};

/// Fish by year and age. The years are consecutive; a gap is a missing value.
/// They are brood years in a brood table, and otherwise the years in which the fish returned.
struct AgeTable {
  std::string source;
  bool by_brood_year = false;
  int first_year = 0;
  std::vector<Age> ages;
  std::vector<double> run;  ///< of the calendar year, in both kinds of table
  std::vector<double> escapement;
  std::vector<std::vector<double>> fish;  ///< [age][year]
  bool has_shares = false;  ///< some years' ages are shares, with no run to turn them into fish
  Notes notes;              ///< what the reader wants the user to know
  std::vector<double> recruits;  ///< a brood table's own total of each brood, or empty
  /// [age][year], where the ages were sampled apart in the harvest and in the escapement; else
  /// empty. The shares of a sampled year sum to 1 in each.
  std::vector<std::vector<double>> harvest_shares;
  std::vector<std::vector<double>> escapement_shares;
  std::string reading;  ///< what the years were taken for and why, if their header does not say
  /// The ages count only the fish that escaped, or the table has escapements and nothing else.
  bool is_escapement = false;
  std::vector<std::string> header;  ///< every column of the file, for messages
  std::vector<std::string> unused;  ///< those of them that were not read

  int years() const { return static_cast<int>(escapement.size()); }
  /// The age with one ocean winter fewer, or -1.
  int younger_sibling(size_t age) const;
  /// 2 for a stock that returns only in odd years or only in even ones, as pink salmon may; else 1.
  int years_between_runs() const;
};

enum class YearsAre { unknown, brood, calendar };

struct AgeOptions {
  /// If unknown, the header, the blank cells and the totals must show it.
  YearsAre years_are = YearsAre::unknown;
  /// What the years are taken for if nothing shows it; if unknown, such a table is refused.
  YearsAre otherwise = YearsAre::unknown;
  /// Headers and the standard names that they stand for, as in River::age_columns.
  std::vector<std::pair<std::string, std::string>> columns;
  std::string stock;  ///< the one to read from a table of several
};

/// The sheet of a table of ages, under any of the names that its years may have.
Sheet parse_age_sheet(std::string_view text, const std::string& source,
                      const AgeOptions& options = {});

/// Reads the years, and whichever of the run, the escapement, the brood's total and the ages are
/// there. docs/reference/data.md gives the layouts. Throws InputError rather than guess.
AgeTable read_age_table(const Sheet& sheet, const AgeOptions& options = {});

/// Replaces each year's run and escapement with a new fit's, keeping its age proportions. Shares
/// of the harvest and of the escapement are each applied to their own part of the run.
/// Throws InputError if the fit lacks a year that has ages.
void rescale(AgeTable& by_age, const std::vector<int>& years, const std::vector<double>& run,
             const std::vector<double>& escapement);

struct BroodTable {
  AgeTable table;
  /// [age][year]: "" for an observed or empty cell, or how it was filled, "sibling" or "mean".
  std::vector<std::vector<std::string>> filled;
};

/// Rearranges run by age into returns by brood year. A gap is filled from the sibling regression
/// for ages 1.3 and 1.4, and otherwise with the age's mean (Bue et al. 2012). Ages still to return
/// stay empty, unless together they make under 5% of a mean brood.
BroodTable make_brood_table(const AgeTable& by_age);

/// The total return of each brood in a brood table; missing for one that is not complete.
std::vector<double> total_returns(const AgeTable& brood);

/// The table `brood`, with total returns and returns per spawner for the complete broods.
Document describe_brood(const BroodTable& brood);

}  // namespace runrecon
