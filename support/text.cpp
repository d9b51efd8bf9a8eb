#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <sstream>

namespace runrecon::inline support {
namespace {

char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
bool is_control(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7F; }

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const size_t replaced = diagonal + (to_lower(letter) == to_lower(b[j]) ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  // Two swapped letters are one slip.
  const bool swapped =
      row.back() == 2 && std::is_permutation(a.begin(), a.end(), b.begin(), b.end());
  return swapped ? 1 : row.back();
}

template <class Number>
std::optional<Number> parse_whole_text(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value{};
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = to_lower(c);
  return result;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (size_t at = text.find(separator); at != std::string_view::npos; at = text.find(separator)) {
    parts.emplace_back(text.substr(0, at));
    text.remove_prefix(at + 1);
  }
  parts.emplace_back(text);
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) result += separator;
    result += parts[i];
  }
  return result;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  size_t at = text.find(from);
  if (at == std::string::npos) return text;
  std::string result;
  size_t done = 0;
  for (; at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  return result.append(text, done);
}

bool glob_match(std::string_view pattern, std::string_view text) {
  size_t p = 0;
  size_t t = 0;
  size_t star = std::string_view::npos;
  size_t resume = 0;
  while (t < text.size()) {
    if (p < pattern.size() && pattern[p] == '*') {
      star = p++;
      resume = t;
    } else if (p < pattern.size() &&
               (pattern[p] == '?' || to_lower(pattern[p]) == to_lower(text[t]))) {
      ++p;
      ++t;
    } else if (star != std::string_view::npos) {
      p = star + 1;
      t = ++resume;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', p) == std::string_view::npos;
}

std::optional<double> parse_number(std::string_view text) {
#ifdef __cpp_lib_to_chars
  const auto value = parse_whole_text<double>(text);
#else  // LLVM's library long had from_chars for integers only
  std::optional<double> value = 0;
  std::istringstream stream{std::string(text)};
  stream.imbue(std::locale::classic());
  if (text.find_first_not_of("0123456789+-.eE") != std::string_view::npos || !(stream >> *value) ||
      !stream.eof())
    value.reset();
#endif
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<int> parse_integer(std::string_view text) { return parse_whole_text<int>(text); }

std::string with_thousands(double value) {
  std::string digits = fmt::format("{:.0f}", std::abs(value));
  for (size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, ",");
  return value < -0.5 ? "-" + digits : digits;
}

std::string valid_choices(std::string_view given, const std::vector<std::string>& choices) {
  constexpr size_t kMostShown = 60;
  constexpr size_t kLongestCompared = 100;
  if (choices.empty()) return "There is nothing to choose from.";
  std::string hint;
  size_t best = std::max<size_t>(2, given.size() / 3) + 1;
  for (const auto& choice : choices) {
    const size_t distance = edit_distance(given.substr(0, kLongestCompared), choice);
    if (distance < best && distance < given.size()) {
      best = distance;
      hint = "Did you mean " + quote(choice) + "? ";
    }
  }
  std::vector<std::string> shown = choices;
  if (shown.size() > kMostShown) {
    shown.resize(kMostShown);
    shown.emplace_back("and more");
  }
  return hint + "Valid choices: " + join(shown) + ".";
}

std::string quote(std::string_view text) {
  size_t length = std::min<size_t>(text.size(), 120);
  // Do not cut a UTF-8 character in two.
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string result(text.substr(0, length));
  std::replace_if(result.begin(), result.end(), is_control, ' ');
  return "'" + result + (length < text.size() ? "...'" : "'");
}

std::string path_component(std::string_view name) {
  std::string result;
  for (const char c : name) {
    const bool unsafe =
        c == '/' || c == '\\' || c == '%' || is_control(c) || (c == '.' && result.empty());
    result += unsafe ? fmt::format("%{:02X}", static_cast<int>(c)) : std::string(1, c);
  }
  return result;
}

std::uint64_t stable_hash(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
  return hash;
}

}  // namespace runrecon::inline support
