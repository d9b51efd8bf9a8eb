#include "support/text.hpp"

#include "support/settings.hpp"
#include "support/table.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

using namespace std::string_literals;

TEST(Text, GlobsIgnoreCaseAndTakeBracketsLiterally) {
  EXPECT_TRUE(glob_match("A.*", "a.kwe"));
  EXPECT_TRUE(glob_match("log_k[?.k*]", "log_k[w.kog]"));
  EXPECT_FALSE(glob_match("a.*", "w.a.x"));
  EXPECT_FALSE(glob_match("w.k", "w.kwe"));
}

TEST(Text, NamesStayText) {
  EXPECT_EQ(path_component("../a/b%"), "%2E.%2Fa%2Fb%25");
  EXPECT_EQ(file_name("a: b?."), "a%3A b%3F%2E");
  EXPECT_EQ(file_name("Com1.x"), "%43om1.x");
  EXPECT_EQ(file_name("sd=0.5, é"), "sd=0.5, é");
  EXPECT_EQ(csv_field("=SUM(A1,B1)"), "\"'=SUM(A1,B1)\"");
  EXPECT_EQ(with_thousands(-1234567.6), "-1,234,568");
}

TEST(Text, EncodingsDecodeAlike) {
  EXPECT_EQ(decode_text("\xEF\xBB\xBF\xC3\xA9\r\n", ""), "é\n");
  EXPECT_EQ(decode_text("\xE9\r", ""), "é\n");
  EXPECT_EQ(decode_text("\xFF\xFE\xE9\0\n\0"s, ""), "é\n");
  EXPECT_EQ(decode_text("\0a\0\n"s, ""), "a\n");
  EXPECT_EQ(decode_text("\x80\x96\x9F", ""), "€–Ÿ");
  EXPECT_EQ(decode_text("\xFF\xFE\x3D\xD8\x1F\xDC", ""), "\U0001F41F");
  EXPECT_EQ(decode_text("\0\0\xFE\xFF\0\1\xF4\x1F"s, ""), "\U0001F41F");
  EXPECT_TRUE(refuses([] { decode_text("\xFF\xFE\x3D\xD8", "a"); }, {"not a text file"}));
  EXPECT_TRUE(refuses([] { decode_text("PK\x03\x04", "a.xlsx"); }, {"a.xlsx", "save it as CSV"}));
}

TEST(Settings, KeepTheFilesOrderAndSurviveWriting) {
  const std::string text = "z = 1.5\na = [\"x\\\"\", true]\n\n[t.\"w.kwe\"]\nb = 2\n";
  EXPECT_EQ(to_toml(parse_settings({"", "", text})), text);
}

TEST(Settings, DifferencesNameTheKey) {
  EXPECT_EQ(differences(parse_assignment("a.b=1"), parse_assignment("a.b=word")),
            std::vector{"a.b: 1 there, \"word\" here"s});
}

}  // namespace
}  // namespace runrecon
