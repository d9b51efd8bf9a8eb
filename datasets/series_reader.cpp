#include "datasets/series_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "datasets/io.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::inline datasets {
namespace {

constexpr const char* kAsHarvest = R"(role = "harvest")";
constexpr const char* kAsCount = R"(role = "escapement_index", kind = "weir")";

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
    keep_total_or_parts();
    check_totals();
    check_subtotals();
    link_nested_counts();
    write_notes();
  }

 private:
  /// Whether a column says something about another, as w.kog.cv does, and so is not a project
  /// although w.* matches it.
  bool is_companion(const std::string& key) const {
    static const std::vector<std::string> endings{"se",  "cv",  "var", "lower", "upper",
                                                  "lcl", "ucl", "lci", "uci"};
    if (key.ends_with(".sd")) return true;
    const size_t dot = key.rfind('.');
    const auto is_named = [&](const Series& column) { return column_key(column.name) == key; };
    return dot != std::string::npos &&
           std::find(endings.begin(), endings.end(), key.substr(dot + 1)) != endings.end() &&
           river_.describe(key.substr(0, dot)) &&
           std::none_of(river_.columns.begin(), river_.columns.end(), is_named);
  }

  void read_column(size_t column) {
    const std::string key = column_key(sheet_.header[column]);
    if (is_companion(key)) return;
    auto series = river_.describe(sheet_.header[column]);
    if (!series) {
      refuse_unknown_harvest(column, key);
      unknown_.push_back(sheet_.header[column]);
    }
    if (!series || series->role == Role::ignored) return;
    if (series->gear > 0 && !data_.fishery.empty()) return;  // the weeks hold the same catches
    used_[column] = true;
    try {
      read_values(column, key, *series);
    } catch (const InputError& error) {
      // A fault in a column that few models use must not stop the others.
      if (!series->on_request) throw;
      data_.notes.add({.text = series->name + " cannot be used.",
                       .detail = error.what() + std::string("."),
                       .kind = NoteKind::unusable_column,
                       .subject = series->name});
    }
  }

  void read_values(size_t column, const std::string& key, Series series) {
    if (series.traits().in_fish) sheet_.refuse_stray_thousands(column);
    for (size_t row = 0; row < sheet_.rows.size(); ++row) {
      double value = sheet_.number(row, column);
      if (series.is_observation() && value == 0) {
        value = kMissing;
        ++zeros_;
      }
      series.value.push_back(value);
    }
    if (series.is_observation()) read_errors(column, key, series);
    data_.series.push_back(std::move(series));
  }

  /// What the file has, and the line of a river file that would declare one of its columns.
  std::string how_to_declare(const std::string& column, const char* fields) const {
    std::vector<std::string> found = sheet_.header;
    std::erase(found, "");
    const bool is_own = river_.is_users_own;
    return fmt::format(
        "The columns found are {}. To declare one, put a line like this under [columns] in {}: "
        "{} = {{ {} }}",
        join(found),
        is_own ? "the river file"
               : with_extension(sheet_.source, ".river.toml") + ", which must name every column",
        to_toml_key(replace_all(column, "\n", " ")), fields);
  }

  /// The unknown column that is most likely to be the harvest.
  std::string likely_harvest() const {
    for (const auto& name : unknown_) {
      if (glob_match("*harv*", name) || glob_match("*catch*", name)) return name;
    }
    return unknown_.empty() ? "harvest" : unknown_.front();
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
                     "this harvest column is not a known one, so it could be more harvest, or part "
                     "of another column. Rename it, remove it, or give its role in a river file. " +
                         valid_choices(sheet_.header[column], known) + " " +
                         how_to_declare(sheet_.header[column], kAsHarvest),
                     "--river");
  }

  /// The column of this name, marked as used, or -1.
  int take(const std::string& key) {
    const auto found = columns_.find(key);
    if (found == columns_.end() || !is_companion(key)) return -1;
    used_[found->second] = true;
    return static_cast<int>(found->second);
  }

  /// From the column of standard errors where it has one, and otherwise from that of CVs.
  double standard_error(size_t row, int sd_column, int cv_column, const Series& series) const {
    const double sd = sd_column < 0 ? kMissing : sheet_.number(row, sd_column);
    const double cv = cv_column < 0 ? kMissing : sheet_.number(row, cv_column);
    if (sd > 0 && sd < 1 && sd < kLeastLikelyCv * series.value[row] && series.traits().in_fish) {
      throw InputError(sheet_.place(row, sd_column),
                       "a standard error of under one fish looks like a CV; if it is, name the "
                       "column " +
                           series.name + ".cv");
    }
    if (sd > 0) return sd;
    if (cv > 1) {
      throw InputError(
          sheet_.place(row, cv_column),
          "a CV above 1 looks like a percentage or a standard error; write 10% as 0.1, "
          "or give standard errors in the column " +
              series.name + ".sd");
    }
    return cv * series.value[row];
  }

  void read_errors(size_t column, const std::string& key, Series& series) {
    int sd_column = take(key + ".sd");
    if (sd_column < 0) sd_column = take(key + ".se");
    const int cv_column = take(key + ".cv");
    if (sd_column >= 0 && series.traits().in_fish) sheet_.refuse_stray_thousands(sd_column);
    if (sd_column >= 0 && cv_column >= 0) {
      data_.notes.push_back(fmt::format("{} overrides {} where both have a value.",
                                        sheet_.header[sd_column], sheet_.header[cv_column]));
    }
    for (size_t row = 0; row < sheet_.rows.size(); ++row) {
      const double sd = standard_error(row, sd_column, cv_column, series);
      const bool observed = present(series.value[row]);
      if (observed && !(sd > 0) && series.is_estimate()) {
        throw InputError(sheet_.place(row, column),
                         fmt::format("the estimate has no standard error; give one above 0 in the "
                                     "column {0}.sd, or a CV in {0}.cv",
                                     series.name));
      }
      if (!observed && sd > 0) {
        data_.notes.push_back(fmt::format("{}.sd has a value in {}, but {} has none.", series.name,
                                          data_.years[row], series.name));
      }
      if (sd_column >= 0 || cv_column >= 0) series.sd.push_back(observed && sd > 0 ? sd : kMissing);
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
      const std::string cause =
          river_.is_users_own
              ? "found no column that the river file calls harvest." + lacking_columns()
              : "found no harvest column. ADF&G's names for them are H.Com, H.Sub, H.Sports and "
                "H.Test.";
      throw InputError(sheet_.source, cause + " " + how_to_declare(likely_harvest(), kAsHarvest),
                       "--river");
    }
    for (size_t y = 0; y < data_.years.size(); ++y) {
      const auto recorded = [&](const Series& one) {
        return one.adds_to_harvest() && present(one.value[y]);
      };
      if (count(recorded) == 0) {
        throw InputError(sheet_.place(y, sheet_.year_column),
                         fmt::format("every harvest column is blank in {}; write 0 if no fish "
                                     "were taken, or remove the row",
                                     data_.years[y]));
      }
    }
  }

  /// A subtotal is part of the harvests of its own kind or, if there are none, of them all.
  void check_subtotals() const {
    for (const auto& part : data_.series) {
      if (part.role != Role::subtotal_below_sonar) continue;
      const auto above = [](const Series& one) { return one.role == Role::harvest; };
      const auto holds = [&](const Series& one) { return above(one) && one.kind == part.kind; };
      const bool has_own = std::any_of(data_.series.begin(), data_.series.end(), holds);
      for (size_t y = 0; y < data_.years.size(); ++y) {
        double whole = 0;
        for (const auto& one : data_.series) {
          if (has_own ? holds(one) : above(one)) whole += or_zero(one.value[y]);
        }
        if (!(part.value[y] > whole)) continue;
        throw InputError(sheet_.place(y, column_of(part)),
                         fmt::format("the harvest below the sonar is more than the whole harvest "
                                     "of {} that it is part of; is a harvest column blank?",
                                     with_thousands(whole)));
      }
    }
  }

  /// Gives each `within` the name that its project has in this file.
  void link_nested_counts() {
    for (auto& part : data_.series) {
      if (part.within.empty()) continue;
      std::vector<std::string> counts;
      for (const auto& one : data_.series) {
        if (one.role == Role::escapement_index) counts.push_back(one.name);
      }
      const auto whole = std::find_if(counts.begin(), counts.end(), [&](const std::string& name) {
        return column_key(name) == column_key(part.within);
      });
      if (whole == counts.end()) {
        throw InputError(sheet_.source + ", column " + part.name,
                         "the river file puts it within " + quote(part.within) +
                             ", which is not a count of escapement here. " +
                             valid_choices(part.within, counts));
      }
      part.within = *whole == part.name ? "" : *whole;  // a pattern may match the whole too
    }
    for (const auto& part : data_.series) {
      size_t steps = 0;
      for (const Series* one = &part; !one->within.empty(); one = data_.find(one->within)) {
        if (++steps > data_.series.size())
          throw InputError(sheet_.source + ", column " + part.name,
                           "the river file's `within` keys form a loop");
      }
    }
  }

  /// ADMB files give the total harvest, its parts, or both. Adding both would double it.
  void keep_total_or_parts() {
    const auto found =
        std::find_if(data_.series.begin(), data_.series.end(),
                     [](const Series& one) { return one.name == "tcath" || one.name == "tcatch"; });
    const auto is_harvest = [](const Series& one) { return one.adds_to_harvest(); };
    if (river_.is_users_own || found == data_.series.end() ||
        std::count_if(data_.series.begin(), data_.series.end(), is_harvest) == 1)
      return;
    const Series total = std::move(*found);
    data_.series.erase(found);
    const auto parts = data_.harvest();
    constexpr double kRounding = 2;
    for (size_t y = 0; y < parts.size(); ++y) {
      if (!(std::abs(total.value[y] - parts[y]) > kRounding)) continue;
      throw InputError(sheet_.place(y, column_of(total)),
                       fmt::format("the total harvest is not the sum of its parts, which is {}",
                                   with_thousands(parts[y])));
    }
  }

  size_t column_of(const Series& series) const {
    const auto found = columns_.find(column_key(series.name));
    return found == columns_.end() ? sheet_.year_column : found->second;
  }

  void note_unused(const std::vector<std::string>& unused) {
    constexpr size_t kLongestList = 70;
    const std::string list = "Columns not used: " + join(unused) + ".";
    const bool fits = join(unused).size() <= kLongestList;
    Note note{fits ? list : fmt::format("{} of the columns are not used.", unused.size())};
    note.detail = (fits ? "" : list) + lacking_columns();
    if (!unknown_.empty()) {
      note.detail += " " + how_to_declare(unknown_.front(), kAsCount);
      const auto observes = [](const Series& one) { return one.is_observation(); };
      if (std::none_of(data_.series.begin(), data_.series.end(), observes))
        note.weight = Weight::warning;
    }
    note.detail = std::string(trim(note.detail));
    data_.notes.add(std::move(note));
  }

  void write_notes() {
    data_.notes.append(sheet_.notes);
    std::vector<std::string> unused = sheet_.left_out;
    for (size_t c = 0; c < used_.size(); ++c) {
      if (!used_[c] && !sheet_.header[c].empty()) unused.push_back(sheet_.header[c]);
    }
    if (!unused.empty()) note_unused(unused);
    if (zeros_ > 0) {
      data_.notes.push_back(fmt::format("{} zero count{} read as not observed.", zeros_,
                                        zeros_ == 1 ? " was" : "s were"));
    }
    note_likely_slips(data_);
  }

  const Sheet& sheet_;
  const River& river_;
  Dataset& data_;
  std::vector<bool> used_;
  std::vector<std::string> unknown_;  ///< the headers that the river does not describe
  std::map<std::string, size_t> columns_;
  int zeros_ = 0;
};

}  // namespace

void read_series(const Sheet& sheet, const River& river, Dataset& data) {
  SeriesReader(sheet, river, data).read();
}

}  // namespace runrecon::inline datasets
