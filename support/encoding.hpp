#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace runrecon::inline support {

/// Bytes in UTF-8, UTF-16, UTF-32 or Windows-1252 as UTF-8, or nothing if they are in none.
std::optional<std::string> to_utf8(std::string_view bytes);

/// A path on Linux need not be UTF-8, but TOML must be. So each stray byte B is carried through it
/// as the private character U+10FF00 + B, and `restore_stray_bytes` undoes that.
std::string hide_stray_bytes(std::string_view bytes);
std::string restore_stray_bytes(std::string_view text);

}  // namespace runrecon::inline support
