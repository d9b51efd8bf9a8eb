#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace runrecon {

/// A file compiled into the program. `kind` is "study", "model", "data", "ages" or "river".
struct BundledFile {
  std::string_view kind;
  std::string_view name;
  std::string_view text;
};

/// Defined in the source that cmake/Bundle.cmake generates.
std::span<const BundledFile> bundled_files();

const BundledFile* find_bundled(std::string_view kind, std::string_view name);
std::vector<std::string> bundled_names(std::string_view kind);

/// The text of a bundled file or of a user's own.
struct Source {
  std::string name;    ///< the bundled name or the path, for messages
  std::string folder;  ///< where relative paths in the text start from
  std::string text;
  bool bundled = false;
};

/// Finds a bundled file of this kind by name, or else reads the path, taken from `folder`.
Source load_source(std::string_view kind, const std::string& name_or_path,
                   const std::string& folder = "");

}  // namespace runrecon
