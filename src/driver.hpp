#pragma once

#include <functional>
#include <string>

#include "results/header.hpp"
#include "scenarios/study.hpp"
#include "support/error.hpp"

namespace runrecon {

struct RunOptions {
  std::string output;
  /// Go on from checkpoints, or extend a finished file. With neither there, start afresh.
  /// The run keeps the plausible rivers that are stored there. If it cannot, it moves the saved
  /// work to the folder FILE.earlier, starts afresh, and stores a warning.
  bool resume = false;
  /// Replace the file, and discard its checkpoints.
  bool force = false;
  Shard shard;
  double checkpoint_seconds = 5;
  std::string command;  ///< stored in the file
  /// Called, one thread at a time, with the replicates that are done and the number in all.
  std::function<void(int done, int total)> on_progress;
  /// A result file of the same study, whose plausible rivers this run is to use; or empty.
  std::string rivers_from;
};

/// Checkpoints were left alone because nobody asked to resume or to discard them.
class UnfinishedRun : public InputError {
 public:
  explicit UnfinishedRun(const std::string& folder)
      : InputError(folder, "an unfinished run is saved here") {}
};

/// Runs a study in parallel on the current TBB arena (see `with_threads`), and writes its result
/// file. The numbers do not depend on threads, interruptions or shards. If it throws, Stopped
/// included, the finished work stays in checkpoints.
///
///   run_study(load_study("panel"), {.output = "panel.h5"});
///   const Document summary = ResultReader("panel.h5").summary();
void run_study(const Study& study, const RunOptions& options);

/// Throws InputError for what would stop `run_study` at its start: a wrong shard, an external
/// estimator that cannot start, or saved work that cannot be resumed. It fits nothing.
void check_run(const Study& study, const RunOptions& options);

}  // namespace runrecon
