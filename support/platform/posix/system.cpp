#include "support/platform/system.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "support/files.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::platform {
namespace {

std::error_code last_error() { return {errno, std::generic_category()}; }

std::error_code flush_to_disk(const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return last_error();
  const std::error_code error = fsync(file) == 0 ? std::error_code() : last_error();
  close(file);
  return error;
}

}  // namespace

void prepare_program() {
#ifdef M_TRIM_THRESHOLD
  // Otherwise glibc hands each slice of results back to the kernel, and faults the next one in.
  mallopt(M_TRIM_THRESHOLD, 32 << 20);  // NOLINT(concurrency-mt-unsafe)
  mallopt(M_MMAP_THRESHOLD, 4 << 20);   // NOLINT(concurrency-mt-unsafe)
#endif
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { stop_requested = true; };
  sigaction(SIGTERM, &action, nullptr);
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);  // as in nohup
  action.sa_flags = SA_RESETHAND;  // a second Ctrl-C ends the program at once
  sigaction(SIGINT, &action, nullptr);
  // A file size limit then shows as a failed write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

void (*const prepare_thread)() = nullptr;

std::vector<std::string> arguments(int argc, char** argv) { return {argv, argv + argc}; }

std::string shell_word(const std::string& word) {
  const bool plain = !word.empty() && std::all_of(word.begin(), word.end(), [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("_-./=:,+@").find(static_cast<char>(c)) != std::string_view::npos;
  });
  return plain ? word : "'" + replace_all(word, "'", "'\\''") + "'";
}

std::string environment(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value != nullptr ? value : "";
}

bool errors_go_to_terminal() { return isatty(STDERR_FILENO) != 0; }

int process_id() { return getpid(); }

std::string full_path(const std::string& folder, const std::string& path) {
  namespace fs = std::filesystem;
  fs::path result;
  for (const auto& part : fs::absolute(fs::path(folder) / path)) {
    // The parent of a linked folder is that of the folder, and not that of the link.
    std::error_code error;
    if (part == ".." && fs::is_symlink(result, error)) result = fs::weakly_canonical(result, error);
    if (part == "..") {
      result = result.parent_path();
    } else if (part != ".") {
      result /= part;
    }
  }
  return result;
}

std::FILE* open_file(const std::string& path, Access access) {
  return std::fopen(path.c_str(), access == Access::read ? "rbe" : "wbe");
}

bool read_at(std::FILE* file, std::uint64_t place, std::span<char> bytes) {
  return pread(fileno(file), bytes.data(), bytes.size(), static_cast<off_t>(place)) ==
         std::ssize(bytes);
}

std::string create_temporary_file(const std::string& extension) {
  std::string path = std::filesystem::temp_directory_path() / ("runrecon-XXXXXX" + extension);
  const int file = mkostemps(path.data(), static_cast<int>(extension.size()), O_CLOEXEC);
  if (file < 0) throw std::system_error(last_error(), "cannot create " + path);
  close(file);
  return path;
}

void start_flush([[maybe_unused]] const std::string& path) {
#ifdef SYNC_FILE_RANGE_WRITE
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return;
  sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
  close(file);
#endif
}

std::error_code replace_file(const std::string& temporary, const std::string& path) {
  if (const auto error = flush_to_disk(temporary)) return error;
  if (std::rename(temporary.c_str(), path.c_str()) != 0) return last_error();
  // The new name must outlast a power cut too. Some file systems cannot sync a folder.
  flush_to_disk(folder_of(path));
  return {};
}

FileLock::FileLock(std::string path) : path_(std::move(path)) {
  // A holder that is just ending may remove the file between our opening and locking it.
  for (int attempt = 0; attempt < 10; ++attempt) {
    create_parent_folders(path_);
    const int file = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0 && errno == ENOENT) continue;
    if (file < 0) throw std::system_error(last_error(), "cannot write in " + folder_of(path_));
    if (flock(file, LOCK_EX | LOCK_NB) != 0) {
      const std::error_code error = last_error();
      close(file);
      if (error.value() == EWOULDBLOCK) return;
      throw std::system_error(error,
                              "cannot lock " + path_ + "; choose a folder that has file locks");
    }
    struct stat held {};
    struct stat named {};
    if (fstat(file, &held) == 0 && stat(path_.c_str(), &named) == 0 &&
        held.st_ino == named.st_ino) {
      handle_ = file;
      return;
    }
    close(file);
  }
}

FileLock::~FileLock() {
  if (!is_held()) return;
  unlink(path_.c_str());
  close(static_cast<int>(handle_));
}

}  // namespace runrecon::platform
