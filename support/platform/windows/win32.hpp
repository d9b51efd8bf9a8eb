#pragma once

#include <windows.h>

#include <memory>
#include <string>
#include <system_error>

#include "support/paths.hpp"

namespace runrecon::platform {

// Windows takes text as UTF-16.
inline std::wstring wide(const std::string& text) { return as_path(text).wstring(); }
inline std::string narrow(const std::wstring& text) { return as_text(text); }

inline std::error_code last_error() {
  return {static_cast<int>(GetLastError()), std::system_category()};
}

struct CloseOwned {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using Handle = std::unique_ptr<void, CloseOwned>;

/// Takes over the result of a call that opens something. Throws if that failed.
inline Handle owned(HANDLE handle, const char* what) {
  if (handle != nullptr && handle != INVALID_HANDLE_VALUE) return Handle(handle);
  throw std::system_error(last_error(), what);
}

/// A word in quotes, as a program's C library reads it back from the command line.
inline std::string in_quotes(const std::string& word) {
  std::string result = "\"";
  size_t backslashes = 0;  // they are doubled only before a quote
  for (const char c : word) {
    if (c == '"') result.append(backslashes + 1, '\\');
    backslashes = c == '\\' ? backslashes + 1 : 0;
    result += c;
  }
  return result.append(backslashes, '\\') + '"';
}

}  // namespace runrecon::platform
