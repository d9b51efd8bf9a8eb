#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace runrecon {

inline constexpr std::size_t kMaxInputBytes = 50'000'000;

/// Bytes in UTF-8, UTF-16, UTF-32 or Windows-1252 as UTF-8 with "\n" line ends.
/// Throws InputError, naming `source`, for a workbook or any other binary file.
std::string decode_text(std::string_view bytes, const std::string& source);

/// Reads and decodes a user's text file, of at most kMaxInputBytes.
std::string read_text_file(const std::string& path);

/// Writes a file so that `path` holds either what it held before or all of `content`.
void write_file(const std::string& path, std::string_view content);

/// Flushes a closed file to the disk, then renames it to `path`.
void move_into_place(const std::string& temporary, const std::string& path);

/// Throws InputError if `path` exists and `force` is not set, or if it is not an ordinary file.
void check_can_replace(const std::string& path, bool force);

/// Creates the folders above `path`.
void create_parent_folders(const std::string& path);

bool file_exists(const std::string& path);
std::string folder_of(const std::string& path);
/// `path` as an absolute path; a relative one is taken from `folder`.
std::string resolve_path(const std::string& folder, const std::string& path);
/// `path` with another extension, given with its dot.
std::string with_extension(const std::string& path, const std::string& extension);
/// The file's name without folder or extension.
std::string stem_of(const std::string& path);

}  // namespace runrecon
