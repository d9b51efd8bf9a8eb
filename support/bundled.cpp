#include "support/bundled.hpp"

#include <fmt/format.h>

#include "support/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon {

const BundledFile* find_bundled(std::string_view kind, std::string_view name) {
  for (const auto& file : bundled_files()) {
    if (file.kind == kind && file.name == name) return &file;
  }
  return nullptr;
}

std::vector<std::string> bundled_names(std::string_view kind) {
  std::vector<std::string> names;
  for (const auto& file : bundled_files()) {
    if (file.kind == kind) names.emplace_back(file.name);
  }
  return names;
}

Source load_source(std::string_view kind, const std::string& name_or_path,
                   const std::string& folder) {
  if (const auto* file = find_bundled(kind, name_or_path)) {
    return {name_or_path, "", std::string(file->text), true};
  }
  if (name_or_path == "-" && folder.empty() && (kind == "data" || kind == "ages")) {
    return {"standard input", ".", read_standard_input(), false};
  }
  const std::string path = folder.empty() ? name_or_path : resolve_path(folder, name_or_path);
  if (!file_exists(path)) {
    throw InputError(fmt::format("{} is neither a file nor a bundled {} name. {}", quote(path),
                                 kind, valid_choices(name_or_path, bundled_names(kind))));
  }
  return {path, folder_of(path), read_text_file(path), false};
}

}  // namespace runrecon
