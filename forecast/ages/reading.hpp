#pragma once

// The steps of `read_age_table`, and what the users of an AgeTable share.

#include "forecast/brood.hpp"

namespace runrecon::inline ages {

/// Ages that together make less of a mean brood than this are minor.
inline constexpr double kMinorShare = 0.05;
/// How far a row's ages may be from their total, for rounding and for ages that are left out.
inline constexpr double kSumSlack = 0.1;

/// Which columns of a sheet hold what; -1 where there is none.
struct AgeColumns {
  struct OfAge {
    Age age;
    int of_run = -1;
    int of_harvest = -1;
    int of_escapement = -1;
  };
  YearsAre years_are = YearsAre::unknown;  ///< as their header says
  int run = -1;
  int escapement = -1;
  int harvest = -1;  ///< only where it and the escapement must make the run
  int total = -1;    ///< `return` is a brood's total to some, and a year's run to others
  bool total_is_recruits = false;    ///< its name can only mean a brood's total
  std::vector<OfAge> ages;           ///< youngest first
  bool ages_are_escapement = false;  ///< as their names say
  std::vector<std::string> unused;
  std::vector<std::string> blank_ages;  ///< the headers of ages that have no value at all

  bool has_two_samples() const { return !ages.empty() && ages[0].of_run < 0; }
};

/// The names of a column of harvests, in lower case and without separators.
const std::vector<std::string>& harvest_names();

/// The columns of a file, and the lines of a river file that give `column` a `standard` name.
std::string how_to_declare(const std::vector<std::string>& header, const std::string& column,
                           const std::string& standard);
/// Asks which unread column holds "recruits", "escapement" or "run"; empty if all were read.
std::string ask_for_column(const AgeTable& table, const std::string& standard);
/// Notes of the columns that are blank or were not read.
void note_unread_columns(const AgeColumns& columns, AgeTable& table);

AgeColumns find_age_columns(const Sheet& sheet, const AgeOptions& options);

/// A sheet seen by consecutive years, where `y` counts from its first.
struct AgeSheet {
  const Sheet& sheet;
  AgeColumns columns;

  int first_year() const;
  /// All missing for the column -1.
  std::vector<double> read(int column) const;
  std::string place(int y, int column) const;
};

/// Sets `by_brood_year` and `reading`. Throws InputError if the table could be either kind.
void decide_years(const AgeSheet& file, const AgeOptions& options,
                  const std::vector<double>& totals, AgeTable& table);

/// Whether most rows of ages sum to these totals, to within rounding.
bool rows_sum_to(const AgeTable& table, const std::vector<double>& totals);

/// Whether most rows of ages sum to 1 or to 100.
bool holds_shares(const AgeTable& table);
/// Turns each row that sums to 1 or to 100 into fish, by the row's run or total return.
void convert_shares(const AgeSheet& file, AgeTable& table);
/// Reads the shares of the harvest and of the escapement, and applies them where it can.
void read_sampled_shares(const AgeSheet& file, AgeTable& table);
void apply_sampled_shares(AgeTable& table);

/// The sum of the ages that a row has.
double aged_fish(const AgeTable& table, int y);
std::vector<double> mean_by_age(const AgeTable& table);
/// The ages that are not minor, youngest first.
std::vector<size_t> main_ages(const AgeTable& table);
/// Whether the ages that are blank in a row are minor, by the `means` of `mean_by_age`.
bool has_main_ages(const AgeTable& table, const std::vector<double>& means, int y);

void add_reader_notes(const AgeTable& table, Document& document);
/// Shows three digits of every number of fish, if they are counted in thousands or millions.
void keep_digits_of_few_fish(Document& document);

}  // namespace runrecon::inline ages
