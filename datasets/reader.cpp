#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "datasets/io.hpp"
#include "datasets/selection.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr int kFirstKuskokwimYear = 1976;

/// Turns the columns of a sheet into series, and says what it passed over.
class SeriesReader {
 public:
  SeriesReader(const Sheet& sheet, const River& river, Dataset& data)
      : sheet_(sheet), river_(river), data_(data), used_(sheet.header.size()) {
    for (size_t c = 0; c < sheet.header.size(); ++c) columns_[column_key(sheet.header[c])] = c;
  }

  void read() {
    used_[sheet_.year_column] = true;
    data_.fishery = read_fishery(sheet_, used_);
    for (size_t c = 0; c < sheet_.header.size(); ++c) {
      if (!used_[c] && !sheet_.header[c].empty()) read_column(c);
    }
    check_totals();
    write_notes();
  }

 private:
  void read_column(size_t column) {
    const std::string key = column_key(sheet_.header[column]);
    if (key.ends_with(".sd")) return;
    auto series = river_.describe(sheet_.header[column]);
    if (!series) refuse_unknown_harvest(column, key);
    if (!series || series->role == Role::ignored) return;
    used_[column] = true;
    for (size_t row = 0; row < sheet_.rows.size(); ++row) {
      double value = sheet_.number(row, column);
      if (series->is_observation() && value == 0) {
        value = kMissing;
        ++zeros_;
      }
      series->value.push_back(value);
    }
    if (series->is_observation()) read_errors(column, key + ".sd", *series);
    data_.series.push_back(std::move(*series));
  }

  /// Guessing whether such a column adds to the harvest would change every run.
  void refuse_unknown_harvest(size_t column, const std::string& key) const {
    if (!key.starts_with("h.") && !key.starts_with("below.") && !key.starts_with("above.")) return;
    std::vector<std::string> known;
    for (const auto& described : river_.columns) {
      if (!described.is_observation() && described.role != Role::ignored)
        known.push_back(described.name);
    }
    throw InputError(sheet_.source + ", column " + sheet_.header[column],
                     "what is this harvest column: more harvest, or part of another column? Rename "
                     "it, remove it, or give its role in a river file. " +
                         valid_choices(sheet_.header[column], known));
  }

  void read_errors(size_t column, const std::string& sd_key, Series& series) {
    const auto found = columns_.find(sd_key);
    const bool has_sd = found != columns_.end();
    if (has_sd) used_[found->second] = true;
    for (size_t row = 0; row < sheet_.rows.size(); ++row) {
      const double sd = has_sd ? sheet_.number(row, found->second) : kMissing;
      const bool observed = present(series.value[row]);
      if (observed && !(sd > 0) && !series.is_project()) {
        throw InputError(sheet_.place(row, column),
                         "the estimate has no standard error; give one above 0 in the column " +
                             series.name + ".sd");
      }
      if (!observed && sd > 0) {
        data_.notes.push_back(fmt::format("{}.sd has a value in {}, but {} has none.", series.name,
                                          data_.years[row], series.name));
      }
      if (has_sd) series.sd.push_back(observed && sd > 0 ? sd : kMissing);
    }
  }

  /// A name in a user's river file that matches nothing may be a slip for an unused column.
  std::string lacking_columns() const {
    std::vector<std::string> names;
    for (const auto& column : river_.columns) {
      const auto matches = [&](const auto& header) {
        return glob_match(column_key(column.name), header.first);
      };
      if (river_.is_users_own && std::none_of(columns_.begin(), columns_.end(), matches))
        names.push_back(column.name);
    }
    return names.empty() ? ""
                         : " The river file names columns that are not there: " + join(names) + ".";
  }

  void check_totals() const {
    const auto count = [&](auto predicate) {
      return std::count_if(data_.series.begin(), data_.series.end(), predicate);
    };
    if (count([](const Series& one) { return one.is_project(); }) > kMaxProjects) {
      throw InputError(sheet_.source, "the table is over the limit of 2,000 projects");
    }
    if (count([](const Series& one) { return one.adds_to_harvest(); }) == 0) {
      throw InputError(
          sheet_.source,
          river_.is_users_own
              ? "found no column that the river file calls harvest." + lacking_columns()
              : "found no harvest column. Use ADF&G's names (H.Com, H.Sub, H.Sports, H.Test), or "
                "describe your columns in a river file");
    }
    const auto total = data_.harvest();
    const auto below = data_.harvest_below_sonar();
    for (size_t y = 0; y < total.size(); ++y) {
      const auto recorded = [&](const Series& one) {
        return one.adds_to_harvest() && present(one.value[y]);
      };
      if (count(recorded) == 0) {
        throw InputError(sheet_.place(y, sheet_.year_column),
                         fmt::format("every harvest column is blank in {}; write 0 if no fish "
                                     "were taken, or remove the row",
                                     data_.years[y]));
      }
      if (below[y] > total[y]) {
        const auto subtotal =
            std::find_if(data_.series.begin(), data_.series.end(),
                         [](const Series& one) { return one.role == Role::subtotal_below_sonar; });
        const int column = subtotal == data_.series.end() ? -1 : sheet_.find(subtotal->name);
        throw InputError(sheet_.place(y, column >= 0 ? column : sheet_.year_column),
                         fmt::format("the harvest below the sonar is more than the whole harvest "
                                     "of {}; is a harvest column blank?",
                                     with_thousands(total[y])));
      }
    }
  }

  void note_partial_shares() {
    std::vector<std::string> years;
    for (size_t y = 0; y < data_.fishery.size(); ++y) {
      const auto& shares = data_.fishery[y].share;
      const auto given = std::count_if(shares.begin(), shares.begin() + kPooledWeeks - 1, present);
      if (given > 0 && given < kPooledWeeks - 1) years.push_back(std::to_string(data_.years[y]));
    }
    if (years.empty()) return;
    data_.notes.push_back("Some weekly shares are blank in " + join(years) +
                          ", and take the week's mean.");
  }

  void note_gaps() {
    std::vector<int> absent;
    for (size_t y = 1; y < data_.years.size(); ++y) {
      for (int year = data_.years[y - 1] + 1; year < data_.years[y]; ++year) absent.push_back(year);
    }
    if (!absent.empty())
      data_.notes.push_back("There is no row for " + describe_years(absent) + ".");
  }

  void note_tiny_errors(const Series& series) {
    constexpr double kLeastLikelyCv = 0.005;
    for (size_t y = 0; y < series.sd.size(); ++y) {
      if (!(series.sd[y] < kLeastLikelyCv * series.value[y])) continue;
      data_.notes.push_back(
          fmt::format("{}.sd is under 0.5% of its estimate in {}; it must be a standard error in "
                      "fish, not a CV.",
                      series.name, data_.years[y]));
      return;
    }
  }

  void write_notes() {
    std::vector<std::string> unused;
    for (size_t c = 0; c < used_.size(); ++c) {
      if (!used_[c] && !sheet_.header[c].empty()) unused.push_back(sheet_.header[c]);
    }
    if (!unused.empty())
      data_.notes.push_back("Columns not used: " + join(unused) + "." + lacking_columns());
    if (zeros_ > 0) {
      data_.notes.push_back(fmt::format("{} zero count{} read as not observed.", zeros_,
                                        zeros_ == 1 ? " was" : "s were"));
    }
    note_partial_shares();
    note_gaps();
    for (const auto& series : data_.series) {
      note_tiny_errors(series);
      std::vector<std::string> blank;
      bool fractional = false;
      for (size_t y = 0; y < series.value.size(); ++y) {
        if (!present(series.value[y])) blank.push_back(std::to_string(data_.years[y]));
        fractional = fractional || series.value[y] > std::floor(series.value[y]);
      }
      if (series.adds_to_harvest() && !blank.empty()) {
        data_.notes.push_back(
            fmt::format("{} is blank in {}, and counts as no harvest.", series.name, join(blank)));
      }
      if (fractional) {
        data_.notes.push_back(series.name +
                              " holds fractions of a fish; check the thousands separator.");
      }
    }
  }

  const Sheet& sheet_;
  const River& river_;
  Dataset& data_;
  std::vector<bool> used_;
  std::map<std::string, size_t> columns_;
  int zeros_ = 0;
};

}  // namespace

Dataset parse_dataset(std::string_view text, const std::string& source,
                      const ReadOptions& options) {
  Dataset data{.name = source};
  const bool admb = is_admb(text);
  if (admb && !options.first_year) {
    data.notes.emplace_back("An ADMB file has no calendar years: the first is taken as 1976.");
  } else if (!admb && options.first_year) {
    throw InputError(source, "a first year is only for ADMB files; this file has its own years");
  }
  const Sheet sheet =
      admb ? parse_admb(text, source, options.first_year.value_or(kFirstKuskokwimYear))
           : parse_sheet(text, source, {"Year"});
  const River river = options.river.empty() ? guess_river(sheet.header)
                                            : parse_river(load_source("river", options.river));
  data.goal = river.goal;
  data.default_model = river.model;
  for (size_t row = 0; row < sheet.rows.size(); ++row) data.years.push_back(sheet.year(row));
  SeriesReader(sheet, river, data).read();
  return data;
}

Dataset load_dataset(const std::string& name_or_path, const ReadOptions& options) {
  return read_dataset(load_source("data", name_or_path), options);
}

Dataset read_dataset(const Source& source, const ReadOptions& options) {
  ReadOptions with_river = options;
  const std::string beside = with_extension(source.name, ".river.toml");
  if (options.river.empty() && !source.bundled && file_exists(beside)) with_river.river = beside;
  return parse_dataset(source.text, source.name, with_river);
}

}  // namespace runrecon
