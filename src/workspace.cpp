#include "src/workspace.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <system_error>

#include "support/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon {

namespace fs = std::filesystem;

Workspace::Workspace(const std::string& output) : folder_(output + ".parts") {
  // A run that is just ending may remove the lock file between our opening and locking it.
  for (int attempt = 0; attempt < 10; ++attempt) {
    create_parent_folders(lock_path());
    lock_ = open(lock_path().c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock_ < 0 && errno == ENOENT) continue;
    if (lock_ < 0)
      throw std::system_error(errno, std::generic_category(), "cannot write in " + folder_);
    if (flock(lock_, LOCK_EX | LOCK_NB) != 0) {
      const int cause = errno;
      close(lock_);
      if (cause == EWOULDBLOCK) break;
      throw std::system_error(
          cause, std::generic_category(),
          "cannot lock " + lock_path() + "; choose a folder that has file locks");
    }
    struct stat held {};
    struct stat named {};
    if (fstat(lock_, &held) == 0 && stat(lock_path().c_str(), &named) == 0 &&
        held.st_ino == named.st_ino) {
      unlink(temporary_path().c_str());
      return;
    }
    close(lock_);
  }
  throw std::runtime_error("another run is writing " + output +
                           "; wait for it, or choose another result file");
}

Workspace::~Workspace() {
  unlink(lock_path().c_str());
  close(lock_);
  rmdir(folder_.c_str());
}

std::string Workspace::checkpoint_path(int first_replicate) const {
  return fmt::format("{}/from-{:08}.h5", folder_, first_replicate);
}

std::vector<std::string> Workspace::checkpoints() const {
  std::vector<std::string> paths;
  for (const auto& entry : fs::directory_iterator(folder_)) {
    if (glob_match("from-*.h5", entry.path().filename().string())) paths.push_back(entry.path());
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

void Workspace::remove_checkpoints() const {
  for (const auto& path : checkpoints()) fs::remove(path);
}

void Workspace::require_space(double bytes) const {
  std::error_code error;
  const auto available = static_cast<double>(fs::space(folder_, error).available);
  if (error || bytes <= available) return;
  throw InputError(
      folder_of(folder_),
      fmt::format("the study needs {} MB of disk, checkpoints included, and {} MB are free",
                  with_thousands(std::ceil(bytes / 1e6)),
                  with_thousands(std::floor(available / 1e6))));
}

}  // namespace runrecon
