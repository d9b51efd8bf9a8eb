#include <fmt/format.h>

#include <algorithm>

#include "forecast/ages/reading.hpp"
#include "forecast/life_cycle/observations.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

/// If the ages are the counts of samples, writes them as shares and returns the samples' sizes.
/// Such counts are whole, are not percentages, and are in every year far fewer than the fish.
std::vector<double> take_sample_counts(Sheet& sheet, const AgeOptions& options) {
  const AgeSheet file{sheet, find_age_columns(sheet, options)};
  const AgeColumns& columns = file.columns;
  const YearsAre years =
      options.years_are == YearsAre::unknown ? columns.years_are : options.years_are;
  if (years == YearsAre::brood || columns.has_two_samples() || columns.escapement < 0) return {};
  AgeTable counts{.run = file.read(columns.run), .escapement = file.read(columns.escapement)};
  for (const auto& age : columns.ages) counts.fish.push_back(file.read(age.of_run));
  std::vector<double> sizes;
  int few = 0;
  int many = 0;
  for (int y = 0; y < counts.years(); ++y) {
    const auto is_fraction = [&](const auto& fish) { return fish[y] > std::floor(fish[y]); };
    if (std::any_of(counts.fish.begin(), counts.fish.end(), is_fraction)) return {};
    sizes.push_back(aged_fish(counts, y));
    const double fish = std::fmax(counts.run[y], counts.escapement[y]);
    few += sizes[y] > 0 && sizes[y] < fish / 2 ? 1 : 0;
    many += sizes[y] > (1 - kSumSlack) * fish ? 1 : 0;
  }
  if (few <= 10 * many || holds_shares(counts)) return {};
  for (size_t row = 0; row < sheet.rows.size(); ++row) {
    const int y = sheet.year(row) - file.first_year();
    for (size_t a = 0; a < columns.ages.size() && sizes[y] > 0; ++a) {
      if (!present(counts.fish[a][y])) continue;
      // Without a decimal mark, the cell reads the same whichever mark the file uses.
      sheet.rows[row][columns.ages[a].of_run] =
          replace_all(fmt::format("{:.12f}e-12", counts.fish[a][y] / sizes[y]), ".", "");
    }
  }
  return sizes;
}

}  // namespace

LifeCycleTable read_life_cycle_table(Sheet sheet, AgeOptions options) {
  const auto read = [&](int column) {
    return column < 0 ? std::vector<double>{} : AgeSheet{sheet}.read(column);
  };
  const ErrorColumns columns = take_error_columns(sheet, options);
  LifeCycleTable file{.harvest = read(columns.harvest),
                      .escapement_cv = read(columns.escapement_cv),
                      .harvest_cv = read(columns.harvest_cv),
                      .age_sample = read(columns.age_sample)};
  const int weir = find_column(sheet, options, {"w"});
  if (weir >= 0 && find_age_columns(sheet, options).escapement < 0)
    options.columns.emplace_back(sheet.header[weir], "escapement");
  file.fish_aged = take_sample_counts(sheet, options);
  file.table = read_age_table(sheet, options);
  if (!file.fish_aged.empty()) {
    auto& notes = file.table.notes;
    notes.remove(NoteKind::reading_of_ages);
    notes.emplace_back("The ages are read as the numbers of fish in each year's sample.");
  }
  return file;
}

}  // namespace runrecon
