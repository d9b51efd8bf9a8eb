#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>

#include "datasets/age_names.hpp"
#include "datasets/long_table.hpp"
#include "forecast/ages/reading.hpp"
#include "support/error.hpp"
#include "support/settings.hpp"
#include "support/text.hpp"

namespace runrecon::inline ages {
namespace {

struct SpeltAge {
  int column = 0;
  std::string digits;
  bool is_mapped = false;  ///< named in a river file, and so beyond doubt
};

/// The columns of ages that share a prefix.
using Family = std::vector<SpeltAge>;

class ColumnFinder {
 public:
  ColumnFinder(const Sheet& sheet, const AgeOptions& options)
      : sheet_(sheet), used_(sheet.header.size()), mapped_(sheet.header.size()) {
    for (const auto& header : sheet.header) keys_.push_back(column_key(header));
    for (const auto& [header, name] : options.columns) {
      const int column = sheet.find(header);
      if (column < 0) continue;
      keys_[column] = column_key(name);
      mapped_[column] = true;
      used_[column] = name == "ignored";
    }
    used_[sheet.year_column] = true;
  }

  AgeColumns find() {
    const std::string& year = keys_[sheet_.year_column];
    found_.years_are = names_brood_years(year)    ? YearsAre::brood
                       : year_key(year) == "year" ? YearsAre::unknown
                                                  : YearsAre::calendar;
    found_.run = take({"run", "totalrun", "runsize", "totrun"});
    found_.escapement = take({"escapement", "esc", "escp", "escape", "totalescapement", "spawners",
                              "spawner", "spawn", "totalspawners", "s"});
    found_.total = take({"recruits", "recruit", "recruitment", "rec", "totalrecruits", "r"});
    found_.total_is_recruits = found_.total >= 0;
    if (found_.total < 0)
      found_.total = take({"return", "returns", "rtrn", "totalreturn", "total"});
    if (found_.run < 0 && found_.escapement >= 0 && (found_.total < 0 || found_.total_is_recruits))
      found_.harvest = take(harvest_names());
    find_ages();
    found_.unused = sheet_.left_out;
    for (size_t c = 0; c < used_.size(); ++c) {
      if (!used_[c] && !keys_[c].empty()) found_.unused.push_back(sheet_.header[c]);
    }
    return std::move(found_);
  }

 private:
  [[noreturn]] void fail(int column, const std::string& cause) const {
    throw InputError(sheet_.source + ", column " + sheet_.header[column], cause, "--river");
  }

  /// The column that a river file gives the first of these names, or that has it, or else the
  /// only one with any of the others.
  int take(const std::vector<std::string>& names) {
    std::vector<std::pair<int, int>> ranked;
    for (int c = 0; c < static_cast<int>(keys_.size()); ++c) {
      const auto name = std::find(names.begin(), names.end(), replace_all(keys_[c], ".", ""));
      if (name != names.end())
        ranked.emplace_back(mapped_[c] ? 0 : name == names.begin() ? 1 : 2, c);
    }
    if (ranked.empty()) return -1;
    std::sort(ranked.begin(), ranked.end());
    const int column = ranked[0].second;
    if (ranked.size() > 1 && ranked[1].first == ranked[0].first) {
      fail(column,
           fmt::format("either this or {0} could be the {1}; name one of them `{1}`, here or "
                       "in a river file",
                       sheet_.header[ranked[1].second], names[0]));
    }
    used_[column] = true;
    return column;
  }

  std::map<std::string, Family> families() const {
    std::map<std::string, Family> by_prefix;
    for (int c = 0; c < static_cast<int>(keys_.size()); ++c) {
      const std::string& key = keys_[c];
      if (used_[c]) continue;
      if (const auto name = parse_age_name(key)) {
        by_prefix[name->prefix].push_back({c, name->digits, mapped_[c]});
      } else if (key.starts_with("age") && key.find_first_of("0123456789") != std::string::npos &&
                 !key.ends_with("sd") && !key.ends_with("se") && !key.ends_with("cv")) {
        fail(c, "write an age as age_1.3 or as a total age such as age5, here or in a river file");
      }
    }
    return by_prefix;
  }

  /// Two digits are a European age, as in P13, unless they follow on from total ages.
  std::vector<Age> ages_of(const Family& family) const {
    const auto any = [&](auto test) { return std::any_of(family.begin(), family.end(), test); };
    const auto all = [&](auto test) { return std::all_of(family.begin(), family.end(), test); };
    std::vector<std::string> spelt;
    for (const SpeltAge& one : family) spelt.push_back(one.digits);
    const bool totals = are_total_ages(spelt);
    if (all([](const SpeltAge& one) { return one.digits.size() == 2 && one.digits[0] == '0'; })) {
      fail(family[0].column,
           fmt::format("this could be age 0.{0} or a total age of {0}; write age_0.{0} or age{0}, "
                       "here or in a river file",
                       family[0].digits[1]));
    }
    // In Gilbert and Rich's notation, 5_2 is a five-year-old that left fresh water in its second
    // year.
    if (all([](const SpeltAge& one) {
          return !one.is_mapped && one.digits.front() > one.digits.back();
        }) &&
        any([](const SpeltAge& one) { return one.digits.front() >= '4'; })) {
      fail(family[0].column,
           "these look like Gilbert-Rich ages, in which 5_2 is the European 1.3; give the European "
           "or the total ages, here or in a river file");
    }
    std::vector<Age> ages;
    for (const auto& [column, digits, is_mapped] : family) {
      const bool is_total = digits.size() == 1 || (totals && digits.size() == 2);
      ages.push_back(is_total ? Age::of_total(parse_integer(digits).value_or(0))
                              : Age{digits.front() - '0', digits.back() - '0'});
    }
    return ages;
  }

  void add(const Family& family, int AgeColumns::OfAge::*part) {
    if (family.empty()) return;
    const auto ages = ages_of(family);
    auto& all = found_.ages;
    for (size_t i = 0; i < ages.size(); ++i) {
      const Age age = ages[i];
      const int column = family[i].column;
      used_[column] = true;
      if (std::ranges::all_of(sheet_.rows,
                              [&](const auto& row) { return means_missing(row[column]); })) {
        found_.blank_ages.push_back(sheet_.header[column]);
        continue;
      }
      auto same = std::find_if(all.begin(), all.end(), [&](const AgeColumns::OfAge& other) {
        return other.age.total() == age.total() &&
               (other.age.freshwater == age.freshwater ||
                std::min(other.age.freshwater, age.freshwater) == Age::kUnknown);
      });
      if (same == all.end()) same = all.insert(all.end(), AgeColumns::OfAge{age});
      if ((*same).*part >= 0 || same->age.freshwater != age.freshwater)
        fail(column, "this age stands twice");
      (*same).*part = column;
    }
  }

  /// A table may hold its ages twice, as fish and as shares, or have a stray name such as R2.
  void find_ages() {
    auto sets = families();
    // What a river file names as an age joins the file's own ages, whatever their prefix.
    Family mapped;
    if (const auto own = sets.find("age"); own != sets.end()) {
      std::copy_if(own->second.begin(), own->second.end(), std::back_inserter(mapped),
                   [](const SpeltAge& one) { return one.is_mapped; });
      if (mapped.size() == own->second.size())
        sets.erase(own);
      else
        mapped.clear();
    }
    const auto keep_if_any = [&](auto wanted) {
      if (std::any_of(sets.begin(), sets.end(), wanted)) std::erase_if(sets, std::not_fn(wanted));
    };
    keep_if_any([](const auto& set) { return set.first == "age"; });
    const bool has_pair = sets.contains("h") && sets.contains("e");
    keep_if_any([&](const auto& set) {
      return set.second.size() > 1 || (has_pair && (set.first == "h" || set.first == "e"));
    });
    keep_if_any([](const auto& set) { return set.first != "h" && set.first != "e"; });
    keep_if_any([](const auto& set) { return set.first != "p"; });
    if (!mapped.empty()) {
      std::erase_if(sets, [](const auto& set) { return set.first == "h" || set.first == "e"; });
      add(mapped, &AgeColumns::OfAge::of_run);
    }
    if (sets.contains("h") || sets.contains("e")) {
      add(sets["h"], &AgeColumns::OfAge::of_harvest);
      add(sets["e"], &AgeColumns::OfAge::of_escapement);
    } else if (sets.size() > 1) {
      fail(sets.begin()->second[0].column,
           "this and " + sheet_.header[sets.rbegin()->second[0].column] +
               " begin two sets of ages; remove one set, or call it ignored in a river file");
    } else if (!sets.empty()) {
      add(sets.begin()->second, &AgeColumns::OfAge::of_run);
      found_.ages_are_escapement = sets.contains("escapement.age");
    }
    std::sort(found_.ages.begin(), found_.ages.end(), [](const auto& a, const auto& b) {
      return std::pair(a.age.total(), a.age.freshwater) <
             std::pair(b.age.total(), b.age.freshwater);
    });
  }

  const Sheet& sheet_;
  std::vector<std::string> keys_;
  std::vector<bool> used_;
  std::vector<bool> mapped_;
  AgeColumns found_;
};

}  // namespace

const std::vector<std::string>& harvest_names() {
  // ADF&G's inputs call the harvest below a weir `h.b`.
  static const std::vector<std::string> names{"harvest", "catch", "totalharvest", "h", "hb"};
  return names;
}

std::string how_to_declare(const std::vector<std::string>& header, const std::string& column,
                           const std::string& standard) {
  return fmt::format(
      "{} To declare one, put a line like this under [age_columns] in a river file, such as "
      "NAME.river.toml beside NAME.csv: {} = \"{}\"",
      columns_found(header), to_toml_key(replace_all(column, "\n", " ")), standard);
}

std::string ask_for_column(const AgeTable& table, const std::string& standard) {
  if (table.unused.empty()) return "";
  const auto is_like = [&](const std::string& name) {
    return glob_match("*" + standard.substr(0, 3) + "*", name) ||
           glob_match(standard == "escapement" ? "*spawn*" : "*return*", name);
  };
  const auto likely = std::ranges::find_if(table.unused, is_like);
  return fmt::format(
      " Which column holds the {}? {}", standard,
      how_to_declare(table.header, likely == table.unused.end() ? table.unused.back() : *likely,
                     standard));
}

void note_unread_columns(const AgeColumns& columns, AgeTable& table) {
  constexpr size_t kLongestList = 70;
  if (!columns.blank_ages.empty())
    table.notes.push_back("Ages with no values are left out: " + join(columns.blank_ages) + ".");
  table.unused = columns.unused;
  if (table.unused.empty()) return;
  // A name such as 6yr is likely to be an age, whose fish would be missing from every total.
  const auto age = std::ranges::find_if(table.unused, [](const std::string& name) {
    const std::string key = column_key(name);
    return key.find_first_of("23456789") <= (key.starts_with('x') ? 1U : 0U) &&
           !parse_age_name(key);
  });
  const bool is_age = age != table.unused.end();
  const std::string list = "Columns not used: " + join(table.unused) + ".";
  const bool fits = join(table.unused).size() <= kLongestList;
  const std::string declared =
      is_age ? how_to_declare(table.header, *age,
                              std::string("age") + (*age)[age->find_first_of("23456789")])
             : how_to_declare(table.header, table.unused.back(),
                              columns.escapement < 0 ? "escapement" : "ignored");
  table.notes.add(
      {.text = fits ? list : fmt::format("{} of the columns are not used.", table.unused.size()),
       .detail = (fits ? "" : list + " ") + declared,
       .weight = is_age ? Weight::warning : Weight::note});
  if (std::ranges::count(table.unused, "total_run") > 0) {
    table.notes.warn("The column `run` is read, and `total_run` is not.",
                     "To use the total, remove `run` from the file.");
  }
}

AgeColumns find_age_columns(const Sheet& sheet, const AgeOptions& options) {
  return ColumnFinder(sheet, options).find();
}

}  // namespace runrecon::inline ages
