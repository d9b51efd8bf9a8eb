#include "support/files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "support/encoding.hpp"
#include "support/paths.hpp"
#include "support/platform/system.hpp"
#include "support/text.hpp"

namespace runrecon::inline support {
namespace {

namespace fs = std::filesystem;

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

std::string read_all(std::FILE* file, const std::string& name) {
  std::string bytes;
  std::array<char, 65536> buffer{};
  while (file != nullptr && bytes.size() <= kMaxInputBytes) {
    const size_t count = std::fread(buffer.data(), 1, buffer.size(), file);
    if (count == 0) break;
    bytes.append(buffer.data(), count);
  }
  if (file == nullptr || std::ferror(file) != 0) {
    throw InputError(name, "cannot read it: " + std::generic_category().message(errno));
  }
  if (bytes.size() > kMaxInputBytes) throw InputError(name, "the file is over the limit of 50 MB");
  return bytes;
}

/// Windows takes these names for devices, whatever follows a dot.
bool is_device_name(std::string_view name) {
  const std::string stem = lower_case(trim(name.substr(0, name.find('.'))));
  const bool numbered = stem.size() == 4 && stem[3] >= '0' && stem[3] <= '9';
  return stem == "con" || stem == "prn" || stem == "aux" || stem == "nul" ||
         (numbered && (stem.starts_with("com") || stem.starts_with("lpt")));
}

[[noreturn]] void fail_to_write(const std::string& path, const std::string& temporary,
                                std::error_code cause) {
  remove_file(temporary);
  const bool in_use = cause == std::errc::device_or_resource_busy;
  throw std::system_error(
      cause, "cannot write " + path + (in_use ? "; close it in any program that has it open" : ""));
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& source) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(source, "this is an Excel workbook or a zip archive; save it as CSV");
  }
  auto decoded = to_utf8(bytes);
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError(source, "this is not a text file in UTF-8, UTF-16 or Windows-1252");
  }
  std::string text = replace_all(std::move(*decoded), "\xEF\xBB\xBF", "");
  text = replace_all(replace_all(std::move(text), "\r\r\n", "\n"), "\r\n", "\n");
  std::replace(text.begin(), text.end(), '\r', '\n');
  if (text.ends_with('\x1A')) text.pop_back();  // the DOS end-of-file mark
  return text;
}

std::string read_bytes(const std::string& path) {
  const File file(platform::open_file(path, platform::Access::read));
  return read_all(file.get(), path);
}

std::string read_text_file(const std::string& path) { return decode_text(read_bytes(path), path); }

std::string read_standard_input() {
  return decode_text(read_all(stdin, "standard input"), "standard input");
}

void write_file(const std::string& path, std::string_view content) {
  const std::string target = link_target(path);
  create_parent_folders(target);
  const std::string temporary = fmt::format("{}.{}.tmp", target, platform::process_id());
  File file(platform::open_file(temporary, platform::Access::write));
  if (!file || std::fwrite(content.data(), 1, content.size(), file.get()) != content.size() ||
      std::fclose(file.release()) != 0) {
    const std::error_code cause(errno, std::generic_category());
    file.reset();
    fail_to_write(path, temporary, cause);
  }
  move_into_place(temporary, target);
}

void move_into_place(const std::string& temporary, const std::string& path) {
  if (const auto error = platform::replace_file(temporary, link_target(path)))
    fail_to_write(path, temporary, error);
}

void check_can_replace(const std::string& path, bool force) {
  if (!file_exists(path)) return;
  if (!fs::is_regular_file(as_path(path))) throw InputError(path, "this is not an ordinary file");
  if (!force) throw FileExists(path);
}

void create_parent_folders(const std::string& path) {
  std::error_code error;
  fs::create_directories(as_path(folder_of(path)), error);
  if (error) throw std::system_error(error, "cannot create the folder " + folder_of(path));
}

void remove_file(const std::string& path) {
  std::error_code error;
  fs::remove(as_path(path), error);
}

std::string file_name(std::string_view name) {
  const std::string component = path_component(name);
  std::string result;
  for (size_t i = 0; i < component.size(); ++i) {
    const char c = component[i];
    const bool illegal = std::string_view("<>:\"|?*").find(c) != std::string_view::npos ||
                         (i == 0 && is_device_name(name)) ||
                         (i + 1 == component.size() && (c == '.' || c == ' '));
    result += illegal ? fmt::format("%{:02X}", static_cast<int>(c)) : std::string(1, c);
  }
  return result;
}

std::string link_target(const std::string& path) {
  constexpr int kMostLinks = 40;
  std::string target = path;
  std::error_code error;
  for (int links = 0; fs::is_symlink(as_path(target), error); ++links) {
    if (links == kMostLinks) throw InputError(path, "its symbolic links form a loop");
    target = resolve_path(folder_of(target), as_text(fs::read_symlink(as_path(target))));
  }
  return target;
}

bool file_exists(const std::string& path) {
  std::error_code error;
  return fs::exists(as_path(path), error);
}

std::string folder_of(const std::string& path) {
  const fs::path parent = as_path(path).parent_path();
  return parent.empty() ? "." : as_text(parent);
}

std::string resolve_path(const std::string& folder, const std::string& path) {
  return platform::full_path(folder.empty() ? "." : folder, path);
}

std::string with_extension(const std::string& path, const std::string& extension) {
  return as_text(as_path(path).replace_extension(as_path(extension)));
}

std::string stem_of(const std::string& path) { return as_text(as_path(path).stem()); }

}  // namespace runrecon::inline support
