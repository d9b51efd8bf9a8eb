#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/platform/system.hpp"

namespace runrecon::inline driver {

/// The folder FILE.parts, where the work on one output file is kept until that file is whole.
/// It is locked for as long as this object lives, and the lock ends with the process.
class Workspace {
 public:
  /// Throws std::runtime_error if another run holds the lock, or the folder cannot be written.
  explicit Workspace(const std::string& output);
  /// Removes the folder if it holds no checkpoints.
  ~Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  const std::string& folder() const { return folder_; }
  /// The names of the checkpoint and of the result file while they are being written.
  std::string unfinished_checkpoint() const { return folder_ + "/writing.tmp"; }
  std::string unflushed_checkpoint() const { return folder_ + "/flushing.tmp"; }
  std::string unfinished_result() const { return folder_ + "/joining.tmp"; }
  std::string checkpoint_path(int first_replicate) const;
  std::vector<std::string> checkpoints() const;
  void remove_checkpoints() const;
  /// Moves the output file and the checkpoints, under their own names, into a new numbered folder
  /// within `aside_folder()`.
  void set_aside() const;
  std::string aside_folder() const { return output_ + ".earlier"; }
  /// Throws InputError unless the disk has this much room.
  void require_space(double bytes) const;

 private:
  std::string output_;
  std::string folder_;
  std::optional<platform::FileLock> lock_;
};

/// Whether an unfinished run is saved for this output file.
bool has_checkpoints(const std::string& output);

}  // namespace runrecon::inline driver
