#include "support/encoding.hpp"

#include <boost/nowide/utf/utf.hpp>
#include <iterator>

namespace runrecon::inline support {
namespace {

namespace utf = boost::nowide::utf;
using namespace std::string_view_literals;

constexpr utf::code_point kStrayBytes = 0x10FF00;

void append(std::string& text, utf::code_point character) {
  utf::utf_traits<char>::encode(character, std::back_inserter(text));
}

/// Removes the first character from `text`, and returns it. Where `text` is not valid, it removes
/// one unit and returns nothing.
template <class Unit>
std::optional<utf::code_point> take_character(std::basic_string_view<Unit>& text) {
  auto next = text.begin();
  const utf::code_point character = utf::utf_traits<Unit>::decode(next, text.end());
  const bool valid = character != utf::illegal && character != utf::incomplete;
  text.remove_prefix(valid ? next - text.begin() : 1);
  return valid ? std::optional(character) : std::nullopt;
}

template <class Unit>
std::optional<std::string> from_units(std::string_view bytes, bool big_endian) {
  if (bytes.size() % sizeof(Unit) != 0) return std::nullopt;
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (size_t i = 0; i < bytes.size(); ++i) {
    const size_t place = big_endian ? sizeof(Unit) - 1 - i % sizeof(Unit) : i % sizeof(Unit);
    units[i / sizeof(Unit)] |= utf::code_point{static_cast<unsigned char>(bytes[i])} << 8 * place;
  }
  std::string text;
  for (std::basic_string_view<Unit> rest = units; !rest.empty();) {
    const auto character = take_character(rest);
    if (!character) return std::nullopt;
    append(text, *character);
  }
  return text;
}

std::optional<std::string> from_windows_1252(std::string_view bytes) {
  // The bytes from 0x80 to 0x9F, with ? for those not in use. The others are Unicode's own.
  constexpr std::u32string_view kFrom0x80 = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
  std::string text;
  for (const unsigned char byte : bytes) {
    const bool differs = byte >= 0x80 && byte <= 0x9F;
    if (differs && kFrom0x80[byte - 0x80] == U'?') return std::nullopt;
    append(text, differs ? kFrom0x80[byte - 0x80] : byte);
  }
  return text;
}

}  // namespace

std::optional<std::string> to_utf8(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_units<char32_t>(bytes, false);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_units<char32_t>(bytes, true);
  // Without a byte-order mark, UTF-16 shows in the zero byte of its first Latin letter.
  const bool two_bytes = bytes.size() >= 2;
  if (bytes.starts_with("\xFF\xFE") || (two_bytes && bytes[1] == '\0'))
    return from_units<char16_t>(bytes, false);
  if (bytes.starts_with("\xFE\xFF") || (two_bytes && bytes[0] == '\0'))
    return from_units<char16_t>(bytes, true);
  for (std::string_view rest = bytes; !rest.empty();) {
    if (!take_character(rest)) return from_windows_1252(bytes);
  }
  return std::string(bytes);
}

std::string hide_stray_bytes(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const auto first = static_cast<unsigned char>(bytes[0]);
    append(text, take_character(bytes).value_or(kStrayBytes + first));
  }
  return text;
}

std::string restore_stray_bytes(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    const utf::code_point character = take_character(text).value_or(U'?');
    if (character >= kStrayBytes + 0x80) {
      bytes += static_cast<char>(character - kStrayBytes);
    } else {
      append(bytes, character);
    }
  }
  return bytes;
}

}  // namespace runrecon::inline support
