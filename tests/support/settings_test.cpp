#include "support/settings.hpp"

#include <bit>
#include <cmath>
#include <random>

#include "support/switches.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

using Random = std::mt19937_64;

/// Any bytes, with many of those that TOML or UTF-8 treat specially.
std::string any_text(Random& random) {
  const std::vector<std::string> pieces{".",
                                        "\"",
                                        "'''",
                                        "\\",
                                        "#",
                                        "\n",
                                        "=",
                                        "é",
                                        "\xC2\xA0",
                                        "\xEF\xBB\xBF",
                                        std::string(200, '.')};
  std::string text;
  for (auto count = random() % 6; count > 0; --count) {
    text += random() % 2 == 0 ? pieces[random() % pieces.size()]
                              : std::string(1, static_cast<char>(random()));
  }
  return text;
}

Setting any_setting(Random& random, int depth) {
  Setting value;
  switch (depth == 0 ? 0 : random() % (depth < 4 ? 7 : 6) + (depth < 4 ? 0 : 2)) {
    case 0:
      for (auto count = random() % 6; count > 0; --count)
        value.put(any_text(random), any_setting(random, depth + 1));
      return value;
    case 1: return Setting::of_list({any_setting(random, 4), any_setting(random, depth + 1)});
    case 2: return Setting::of_integer(static_cast<std::int64_t>(random()));
    case 3: return Setting::of_boolean(random() % 2 == 0);
    case 4:
      return Setting::of_real(std::bit_cast<double>(random() & ~(Random::result_type{1} << 52)));
    case 5: return Setting::of_list(std::vector(random() % 1500, Setting::of_real(0.25)));
    default: return Setting::of_text(any_text(random));
  }
}

bool same(const Setting& a, const Setting& b) {
  if (a.is_number()) return b.is_number() && a.real == b.real;
  bool equal = a.type == b.type && a.text == b.text && a.integer == b.integer &&
               a.children.size() == b.children.size();
  for (size_t i = 0; equal && i < a.children.size(); ++i) {
    const Setting* other = a.is_table() ? b.find(a.children[i].key) : &b.children[i];
    equal = other != nullptr && same(a.children[i], *other);
  }
  return equal;
}

TEST(Settings, AnyTableSurvivesBeingStored) {
  Random random(1);
  for (int i = 0; i < 500; ++i) {
    const Setting table = any_setting(random, 0);
    const std::string text = to_toml(table);
    const Setting again = parse_settings({"stored", "", decode_text(text, "stored")});
    ASSERT_TRUE(same(table, again)) << text;
    ASSERT_EQ(to_toml(again), text);
  }
}

TEST(Settings, AStudyStoredWithALatin1PathIsRead) {
  EXPECT_EQ(parse_settings({"", "",
                            "a = \"p\xEA"
                            "che\""})
                .find("a")
                ->text,
            "p\xEA"
            "che");
}

TEST(Settings, AKeyWithEndlessPartsIsRefused) {
  std::string key = "a";
  for (int i = 0; i < 100'000; ++i) key += ".'=,'";
  EXPECT_TRUE(refuses(
      [&] {
        parse_settings({"s", "", "x = '''a''''\n" + key + " = 1"});
      },
      {"s, line 2", "too many parts"}));
}

TEST(Settings, ASettingNeedsItsSwitch) {
  const std::vector<Switch> switches{{"a.cv", "a.use", {"true"}}};
  const Setting own = parse_assignment("a.cv=1");
  const Setting on = parse_assignment("a.use=true");
  const Setting off = parse_assignment("a.use=false");
  EXPECT_TRUE(refuses(
      [&] {
        check_switches(switches, own, {&off, nullptr});
      },
      {"a.cv does nothing unless a.use = true"}));
  EXPECT_NO_THROW(check_switches(switches, own, {&off, &on}));
  EXPECT_NO_THROW(check_switches(switches, parse_assignment("a={cv=1, use=false}")));
  EXPECT_NO_THROW(check_switches({{"a.cv", "a.use"}}, own, {&off}));
}

}  // namespace
}  // namespace runrecon
