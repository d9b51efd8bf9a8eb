#pragma once

// What differs between operating systems, but for child processes. posix/ and windows/ each define
// all of it. Text and paths are UTF-8 on both.

#include <cstdint>
#include <cstdio>
#include <span>
#include <string>
#include <system_error>
#include <vector>

namespace runrecon::platform {

/// Makes Ctrl-C, a closed terminal and a request to terminate set `stop_requested`, and makes the
/// standard streams carry plain UTF-8. For a program's `main`; the library never calls it.
void prepare_program();
/// The function that gives a new thread the main thread's arithmetic, so that no digit depends on
/// the thread. It is null where they start alike.
extern void (*const prepare_thread)();

/// The words of the command line.
std::vector<std::string> arguments(int argc, char** argv);
/// A word as this system's shell reads it back.
std::string shell_word(const std::string& word);
/// An environment variable's value, or "".
std::string environment(const std::string& name);
bool errors_go_to_terminal();
int process_id();

/// `path` as an absolute path without dots. A relative one is taken from `folder`.
std::string full_path(const std::string& folder, const std::string& path);

enum class Access { read, write };
/// A file of bytes that children do not inherit, or null with `errno` set.
std::FILE* open_file(const std::string& path, Access access);
/// Fills `bytes` from a place in an open file. Several threads may do so at once.
bool read_at(std::FILE* file, std::uint64_t place, std::span<char> bytes);

/// Creates an empty file of the user's own in the temporary folder, and returns its path.
std::string create_temporary_file(const std::string& extension);

/// Lets the disk start on what has been written to a file, so that `replace_file` waits less.
void start_flush(const std::string& path);

/// Flushes a closed file to the disk, and renames it to `path` in one step.
std::error_code replace_file(const std::string& temporary, const std::string& path);

/// A lock between processes, on a file that exists while it is held. It ends with the process.
class FileLock {
 public:
  /// Creates the folders above `path`. Throws std::system_error if no lock can be kept there.
  explicit FileLock(std::string path);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  /// False if another process has the lock.
  bool is_held() const { return handle_ != -1; }

 private:
  std::string path_;
  std::intptr_t handle_ = -1;
};

}  // namespace runrecon::platform
