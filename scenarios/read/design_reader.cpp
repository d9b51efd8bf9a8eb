#include "scenarios/read/level_readers.hpp"
#include "support/text.hpp"

namespace runrecon::inline read {
namespace {

YearSet read_years(SettingsReader& reader) {
  const std::string text = read_years_text(reader, "years");
  return text.empty() ? YearSet{} : parse_years(text, reader.place("years"));
}

}  // namespace

std::string read_years_text(SettingsReader& reader, const std::string& key) {
  const Setting* given = reader.take(key);
  if (given == nullptr) return "";
  std::vector<std::string> parts;
  for (const auto& item : given->as_list())
    parts.push_back(item.type == Setting::Type::text ? item.text : to_toml_value(item));
  if (join(parts, "").empty()) reader.fail(key, "is empty; leave the key out to mean every year");
  reader.record(key, *given);
  return join(parts, ",");
}

Design::Addition read_addition(SettingsReader& reader, Design::Addition addition) {
  addition.years = read_years(reader);
  reader.integer("every", addition.every, 1, kMaxYears);
  if (const Setting* cv = reader.take("cv"); cv != nullptr && lower_case(cv->text) == "own") {
    addition.cv = kMissing;
    reader.record("cv", *cv);
  } else if (cv != nullptr) {
    reader.number("cv", addition.cv.emplace(), 0.001, 10);
  }
  if (has_key(reader, "role")) reader.option("role", addition.role.emplace(), role_names());
  if (addition.role == Role::ignored)
    reader.fail("role",
                "an added project cannot have the role 'ignored', since nothing would use it");
  reader.text("kind", addition.kind);
  addition.kind = lower_case(addition.kind);
  reader.text("region", addition.region);
  return addition;
}

Design read_design(SettingsReader& reader) {
  Design design{.place = reader.place("random")};
  std::vector<std::string> drops;
  reader.texts("drop", drops);
  for (const auto& text : drops) design.drop.push_back(parse_selection(text, reader.place("drop")));
  reader.section("add", [&](SettingsReader& additions) {
    for (const auto& name : additions.table_names()) {
      additions.section(name, [&](SettingsReader& table) {
        design.add.push_back(read_addition(table, {.name = name, .place = additions.place(name)}));
      });
    }
  });
  reader.section("error_sd", [&](SettingsReader& errors) {
    for (const auto& pattern : errors.keys()) {
      const Selection picked = parse_selection(pattern, errors.place(pattern));
      Design::Error error{.pattern = picked.pattern, .place = picked.place, .years = picked.years};
      errors.number(pattern, error.sd, 0, 3);
      design.errors.push_back(std::move(error));
    }
  });
  reader.section("random", [&](SettingsReader& random) {
    random.number("lose_projects", design.lose_projects, 0, 1);
    random.number("lose_counts", design.lose_counts, 0, 1);
    if (has_key(random, "keep")) random.integer("keep", design.keep, 0, kMaxProjects);
    random.texts("among", design.among);
    design.random_years = read_years(random);
  });
  if (!has_key(reader, "ages")) return design;
  design.ages.place = reader.place("ages");
  reader.section("ages", [&](SettingsReader& ages) {
    constexpr int kMostAged = 100'000;
    if (!has_key(ages, "sample")) ages.fail("sample", "give the number of fish to age in a year");
    ages.integer("sample", design.ages.fish, 0, kMostAged);
    design.ages.years = read_years(ages);
  });
  return design;
}

}  // namespace runrecon::inline read
