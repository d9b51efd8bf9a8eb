#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "support/error.hpp"

namespace runrecon::inline support {

inline constexpr std::size_t kMaxInputBytes = 50'000'000;

/// A file was left alone because nobody asked to replace it.
class FileExists : public InputError {
 public:
  explicit FileExists(const std::string& path) : InputError(path, "the file exists") {}
};

/// Bytes in UTF-8, UTF-16, UTF-32 or Windows-1252 as UTF-8 with "\n" line ends.
/// Throws InputError, naming `source`, for a workbook or any other binary file.
std::string decode_text(std::string_view bytes, const std::string& source);

/// A file as it is. Throws InputError if it cannot be read, or is over kMaxInputBytes.
std::string read_bytes(const std::string& path);

/// Reads and decodes a user's text file, of at most kMaxInputBytes.
std::string read_text_file(const std::string& path);
/// The same for all of standard input.
std::string read_standard_input();

/// Writes a file so that `path` holds either what it held before or all of `content`.
void write_file(const std::string& path, std::string_view content);

/// Flushes a closed file to the disk, then renames it to `path`.
void move_into_place(const std::string& temporary, const std::string& path);

/// Throws FileExists unless `force` is set, and InputError for anything but an ordinary file.
void check_can_replace(const std::string& path, bool force);

/// Creates the folders above `path`.
void create_parent_folders(const std::string& path);

/// Removes a file, if it is there.
void remove_file(const std::string& path);

/// A name as a file name that is legal on Linux and on Windows: other bytes become %XX.
std::string file_name(std::string_view name);

/// Where a write to `path` should land: at the end of its symbolic links, if it is one.
std::string link_target(const std::string& path);

bool file_exists(const std::string& path);
std::string folder_of(const std::string& path);
/// `path` as an absolute path; a relative one is taken from `folder`.
std::string resolve_path(const std::string& folder, const std::string& path);
/// `path` with another extension, given with its dot.
std::string with_extension(const std::string& path, const std::string& extension);
/// The file's name without folder or extension.
std::string stem_of(const std::string& path);

}  // namespace runrecon::inline support
