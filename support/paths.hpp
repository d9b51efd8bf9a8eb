#pragma once

// Paths are UTF-8 strings everywhere else. On Windows, std::filesystem would take a plain string to
// be in a code page, so always go through these two.

#include <filesystem>
#include <string>

namespace runrecon::inline support {

inline std::filesystem::path as_path(const std::string& text) {
  return std::u8string(text.begin(), text.end());
}

inline std::string as_text(const std::filesystem::path& path) {
  const std::u8string text = path.u8string();
  return {text.begin(), text.end()};
}

}  // namespace runrecon::inline support
