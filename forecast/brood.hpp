#pragma once

#include <string>
#include <vector>

#include "datasets/sheet.hpp"
#include "support/table.hpp"

namespace runrecon {

/// An age in European notation: 1.3 is one winter in fresh water and three at sea.
struct Age {
  int freshwater = 0;
  int ocean = 0;

  /// The years from spawning to return.
  int total() const { return freshwater + ocean + 1; }
  std::string name() const { return std::to_string(freshwater) + "." + std::to_string(ocean); }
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
  std::vector<std::string> notes;  ///< what the reader wants the user to know

  int years() const { return static_cast<int>(escapement.size()); }
  /// The age with one ocean winter fewer, or -1.
  int younger_sibling(size_t age) const;
};

/// Reads `year` or `brood_year`, and whichever of `run`, `escapement` and `age_A.B` are there.
AgeTable read_age_table(const Sheet& sheet);

/// Replaces each year's run and escapement with a new fit's, keeping its age proportions.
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

/// The table `brood`, with total returns and returns per spawner for the complete broods.
Document describe_brood(const BroodTable& brood);

}  // namespace runrecon
