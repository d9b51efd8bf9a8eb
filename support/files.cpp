#include "support/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <system_error>

#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

std::optional<std::string> convert(std::string_view bytes, const char* from, const char* to) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string result;
  std::array<char, 16384> buffer{};
  char* in = const_cast<char*>(bytes.data());
  size_t in_left = bytes.size();
  bool valid = true;
  while (valid && in_left > 0) {
    char* out = buffer.data();
    size_t out_left = buffer.size();
    valid = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<size_t>(-1) ||
            errno == E2BIG;
    result.append(buffer.data(), out);
  }
  iconv_close(converter);
  return valid ? std::optional(std::move(result)) : std::nullopt;
}

std::optional<std::string> to_utf8(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return convert(bytes, "UTF-32LE", "UTF-8");
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return convert(bytes, "UTF-32BE", "UTF-8");
  // Without a byte-order mark, UTF-16 shows in the zero byte of its first Latin letter.
  const bool two_bytes = bytes.size() >= 2;
  if (bytes.starts_with("\xFF\xFE") || (two_bytes && bytes[1] == '\0')) {
    return convert(bytes, "UTF-16LE", "UTF-8");
  }
  if (bytes.starts_with("\xFE\xFF") || (two_bytes && bytes[0] == '\0')) {
    return convert(bytes, "UTF-16BE", "UTF-8");
  }
  if (convert(bytes, "UTF-8", "UTF-16LE")) return std::string(bytes);
  return convert(bytes, "WINDOWS-1252", "UTF-8");
}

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

[[noreturn]] void fail_to_write(const std::string& path, const std::string& temporary) {
  const int cause = errno;
  std::remove(temporary.c_str());
  throw std::system_error(cause, std::generic_category(), "cannot write " + path);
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
  const File file(std::fopen(path.c_str(), "rbe"));
  return read_all(file.get(), path);
}

std::string read_text_file(const std::string& path) { return decode_text(read_bytes(path), path); }

std::string read_standard_input() {
  return decode_text(read_all(stdin, "standard input"), "standard input");
}

void write_file(const std::string& path, std::string_view content) {
  create_parent_folders(path);
  const std::string temporary = path + "." + std::to_string(getpid()) + ".tmp";
  File file(std::fopen(temporary.c_str(), "wbe"));
  if (!file || std::fwrite(content.data(), 1, content.size(), file.get()) != content.size() ||
      std::fclose(file.release()) != 0) {
    fail_to_write(path, temporary);
  }
  move_into_place(temporary, path);
}

void move_into_place(const std::string& temporary, const std::string& path) {
  const File file(std::fopen(temporary.c_str(), "rbe"));
  if (!file || fsync(fileno(file.get())) != 0 ||
      std::rename(temporary.c_str(), path.c_str()) != 0) {
    fail_to_write(path, temporary);
  }
  // The new name must outlast a power cut too. Some file systems cannot sync a folder.
  const int folder = open(folder_of(path).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder >= 0) {
    fsync(folder);
    close(folder);
  }
}

void check_can_replace(const std::string& path, bool force) {
  if (!file_exists(path)) return;
  if (!fs::is_regular_file(path)) throw InputError(path, "this is not an ordinary file");
  if (!force) throw FileExists(path);
}

void create_parent_folders(const std::string& path) {
  std::error_code error;
  fs::create_directories(folder_of(path), error);
  if (error) throw std::system_error(error, "cannot create the folder " + folder_of(path));
}

void remove_file(const std::string& path) {
  std::error_code error;
  fs::remove(path, error);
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
  for (int links = 0; fs::is_symlink(target, error); ++links) {
    if (links == kMostLinks) throw InputError(path, "its symbolic links form a loop");
    target = resolve_path(folder_of(target), fs::read_symlink(target).string());
  }
  return target;
}

bool file_exists(const std::string& path) {
  std::error_code error;
  return fs::exists(path, error);
}

std::string folder_of(const std::string& path) {
  const fs::path parent = fs::path(path).parent_path();
  return parent.empty() ? "." : parent.string();
}

std::string resolve_path(const std::string& folder, const std::string& path) {
  fs::path result;
  for (const auto& part : fs::absolute(fs::path(folder.empty() ? "." : folder) / path)) {
    // The parent of a linked folder is that of the folder, and not that of the link.
    std::error_code error;
    if (part == ".." && fs::is_symlink(result, error)) result = fs::weakly_canonical(result, error);
    if (part == "..") {
      result = result.parent_path();
    } else if (part != ".") {
      result /= part;
    }
  }
  return result.string();
}

std::string with_extension(const std::string& path, const std::string& extension) {
  return fs::path(path).replace_extension(extension).string();
}

std::string stem_of(const std::string& path) { return fs::path(path).stem().string(); }

}  // namespace runrecon
