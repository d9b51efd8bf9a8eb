#include "datasets/selection.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/series_reader.hpp"
#include "datasets/sheet.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {

bool YearSet::contains(int year) const {
  return ranges.empty() || std::any_of(ranges.begin(), ranges.end(), [&](const auto& range) {
           return year >= range.first && year <= range.second;
         });
}

YearSet parse_years(const std::string& text, const std::string& place) {
  YearSet years;
  for (const auto& part : split(replace_all(text, "–", "-"), ',')) {
    const auto ends = split(part, '-');
    const auto end = [&](const std::string& word, int open) {
      return ends.size() == 2 && trim(word).empty() ? open : parse_integer(trim(word)).value_or(-1);
    };
    const int first = end(ends.front(), 0);
    const int last = end(ends.back(), YearSet::kOpenEnd);
    if (ends.size() > 2 || first < 0 || last < first) {
      throw InputError(place, quote(text) +
                                  " is not a set of years; write 2020, 2014-2017, 2018- or "
                                  "2003,2010-2012");
    }
    years.ranges.emplace_back(first, last);
  }
  return years;
}

std::string describe_years(const std::vector<int>& years) {
  std::vector<std::string> parts;
  for (size_t first = 0, last = 0; first < years.size(); first = ++last) {
    while (last + 1 < years.size() && years[last + 1] == years[last] + 1) ++last;
    parts.push_back(first == last ? std::to_string(years[first])
                                  : fmt::format("{}-{}", years[first], years[last]));
  }
  return join(parts, ",");
}

bool are_alternate(const std::vector<int>& years) {
  const auto in_step = [&](int year) { return (year - years.front()) % 2 == 0; };
  return years.size() >= 4 && std::all_of(years.begin(), years.end(), in_step) &&
         years.back() - years.front() < 3 * std::ssize(years);
}

bool selects(std::string_view pattern, const Series& series) {
  if (!series.is_observation()) return false;
  if (pattern.starts_with("type=")) return glob_match(pattern.substr(5), series.kind);
  if (pattern.starts_with("region=")) return glob_match(pattern.substr(7), series.region);
  if (series.gear > 0 && (glob_match(pattern, "fishery") ||
                          glob_match(pattern, "gear" + std::to_string(series.gear)))) {
    return true;
  }
  if (glob_match(pattern, series.name) || glob_match(pattern, series.key())) return true;
  // A whole name may be spelt as in a file's header: w_kog is w.kog.
  return pattern.find_first_of("_ ") != std::string_view::npos &&
         column_key(pattern) == column_key(series.name);
}

bool selects_any(const std::vector<std::string>& patterns, const Series& series) {
  return std::any_of(patterns.begin(), patterns.end(),
                     [&](const std::string& pattern) { return selects(pattern, series); });
}

bool selects_week(std::string_view pattern, int week) {
  const std::string number = std::to_string(kFirstWeek + week);
  return glob_match(pattern, "fishery") || glob_match(pattern, "chw." + number) ||
         glob_match(pattern, "cew." + number);
}

void check_pattern(const std::string& pattern, const Dataset& data, const std::string& place) {
  std::vector<std::string> names;
  std::vector<std::string> groups;
  for (const auto& series : data.series) {
    if (selects(pattern, series)) return;
    if (!series.is_observation()) continue;
    names.push_back(series.name);
    for (const auto& group : {"type=" + series.kind, "region=" + series.region}) {
      if (!group.ends_with('=') && std::find(groups.begin(), groups.end(), group) == groups.end()) {
        groups.push_back(group);
      }
    }
  }
  names.insert(names.end(), groups.begin(), groups.end());
  throw InputError(place, fmt::format("{} matches no project or estimate in {}. {}", quote(pattern),
                                      data.name, valid_choices(pattern, names)));
}

Selection parse_selection(const std::string& text, const std::string& place) {
  size_t colon = text.rfind(':');
  // A name may hold a colon too, as "Weir: upper" does.
  const std::string_view after = trim(std::string_view(text).substr(colon + 1));
  if (!after.empty() && after.find_first_of("0123456789-") != 0) colon = std::string::npos;
  Selection selection{.pattern = std::string(trim(text.substr(0, colon))), .place = place};
  if (colon != std::string::npos) selection.years = parse_years(text.substr(colon + 1), place);
  return selection;
}

void drop(Dataset& data, const Selection& selection, const std::string& years_hint) {
  std::vector<size_t> rows;
  for (size_t y = 0; y < data.years.size(); ++y) {
    if (selection.years.contains(data.years[y])) rows.push_back(y);
  }
  if (rows.empty()) {
    throw InputError(selection.place, "none of the years for " + quote(selection.pattern) +
                                          " is in the data, which has " +
                                          describe_years(data.years) + years_hint);
  }
  // What is dropped may be the copy that the reader warned of.
  const bool warned = !data.notes.of_weight(Weight::warning).empty();
  const auto copies = warned ? copied_columns(data) : std::nullopt;
  bool any_week = false;
  bool any_removed = false;
  for (int w = 0; w < kCatchWeeks && !data.fishery.empty(); ++w) {
    if (!selects_week(selection.pattern, w)) continue;
    any_week = true;
    for (const size_t y : rows) {
      any_removed = any_removed || data.fishery[y].effort[w] > 0;
      data.fishery[y].caught[w] = data.fishery[y].effort[w] = data.fishery[y].gear[w] = 0;
    }
  }
  if (!any_week) check_pattern(selection.pattern, data, selection.place);
  for (auto& series : data.series) {
    if (!selects(selection.pattern, series)) continue;
    for (const size_t y : rows) {
      any_removed = any_removed || present(series.value[y]);
      series.value[y] = kMissing;
      if (!series.sd.empty()) series.sd[y] = kMissing;
    }
  }
  if (copies && std::erase(data.notes, copies->whole()) > 0) {
    if (auto left = copied_columns(data)) data.notes.add(std::move(*left));
  }
  if (!any_removed) {
    data.notes.push_back("Dropping " + selection.pattern +
                         " removes nothing, since it has no data in those years.");
  }
}

}  // namespace runrecon
