#include "src/workspace.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for_each.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <system_error>

#include "support/error.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"
#include "support/text.hpp"

namespace runrecon::inline driver {

namespace {

namespace fs = std::filesystem;

/// Beside the file itself, since a file can be renamed only within one disk.
std::string workspace_folder(const std::string& output) { return link_target(output) + ".parts"; }

std::vector<std::string> checkpoints_in(const std::string& folder) {
  std::vector<std::string> paths;
  for (const auto& entry : fs::directory_iterator(as_path(folder))) {
    if (glob_match("from-*.h5", as_text(entry.path().filename())))
      paths.push_back(as_text(entry.path()));
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

}  // namespace

bool has_checkpoints(const std::string& output) {
  const std::string folder = workspace_folder(output);
  return file_exists(folder) && !checkpoints_in(folder).empty();
}

Workspace::Workspace(const std::string& output)
    : output_(link_target(output)), folder_(workspace_folder(output)) {
  if (!lock_.emplace(folder_ + "/lock").is_held()) {
    throw std::runtime_error("another run is writing " + output +
                             "; wait for it, or choose another result file");
  }
  remove_file(unfinished_checkpoint());
  remove_file(unflushed_checkpoint());
  remove_file(unfinished_result());
}

Workspace::~Workspace() {
  lock_.reset();
  remove_file(folder_);  // which leaves a folder that is not empty
}

std::string Workspace::checkpoint_path(int first_replicate) const {
  return fmt::format("{}/from-{:08}.h5", folder_, first_replicate);
}

std::vector<std::string> Workspace::checkpoints() const { return checkpoints_in(folder_); }

void Workspace::remove_checkpoints() const {
  tbb::parallel_for_each(checkpoints(), [](const std::string& path) { fs::remove(as_path(path)); });
}

void Workspace::set_aside() const {
  fs::path aside;
  for (int number = 1; aside.empty() || fs::exists(aside); ++number)
    aside = as_path(aside_folder()) / std::to_string(number);
  const auto move = [](const std::string& path, const fs::path& folder) {
    fs::create_directories(folder);
    fs::rename(as_path(path), folder / as_path(path).filename());
  };
  if (file_exists(output_)) move(output_, aside);
  for (const auto& path : checkpoints()) move(path, aside / as_path(folder_).filename());
}

void Workspace::require_space(double bytes) const {
  std::error_code error;
  const auto available = static_cast<double>(fs::space(as_path(folder_), error).available);
  if (error || bytes <= available) return;
  throw InputError(
      folder_of(folder_),
      fmt::format("the study needs {} MB of disk, checkpoints included, and {} MB are free",
                  with_thousands(std::ceil(bytes / 1e6)),
                  with_thousands(std::floor(available / 1e6))));
}

}  // namespace runrecon::inline driver
