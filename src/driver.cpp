#include "src/driver.hpp"

#include <fmt/format.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <memory>

#include "estimators/external/workers.hpp"
#include "estimators/method.hpp"
#include "results/store.hpp"
#include "scenarios/rivers/stored_rivers.hpp"
#include "simulation/replicates.hpp"
#include "src/join.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Clock = std::chrono::steady_clock;

void check_estimators(const Study& study) {
  for (const auto& model : study.estimators) method_of(model)->check_can_start();
}

class Run {
 public:
  Run(const Study& study, const RunOptions& options)
      : study_(study),
        options_(options),
        first_(options.shard.first(study.outline.replicates)),
        last_(options.shard.last(study.outline.replicates)),
        workspace_(options.output) {}

  void check_saved_work() const { find_saved_work(); }

  void execute() {
    std::vector<Piece> saved = options_.resume ? find_saved_work() : start_afresh();
    if (saved.size() == 1 && saved[0].path == options_.output && saved[0].last == last_) {
      workspace_.remove_checkpoints();
      return;
    }
    if (study_.outline.has_plausible_rivers()) settle_rivers(saved);
    for (const auto& piece : saved) done_ += piece.last - piece.first + 1;
    const int total = last_ - first_ + 1;
    if (done_ < total) check_estimators(study_);
    workspace_.require_space(file_bytes(study_.outline, total) +
                             file_bytes(study_.outline, total - done_));
    if (!options_.resume) workspace_.remove_checkpoints();

    // The result file grows beside the checkpoints, so that no copying is left for the end.
    ResultWriter result(workspace_.unfinished_result(), header(first_));
    int next = first_;
    for (const auto& piece : saved) {
      compute(next, piece.first - 1, result);
      copy_piece(piece, result);
      next = piece.last + 1;
    }
    compute(next, last_, result);
    for (const auto& model : study_.estimators) {
      if (model.external.workers) model.external.workers->end_workers();
    }
    result.add_summary();
    wait_for_disk();
    result.commit(options_.output);
    workspace_.remove_checkpoints();
  }

 private:
  Header header(int first) const {
    return {study_.outline, options_.shard, first, options_.command};
  }

  std::vector<Piece> start_afresh() const {
    check_can_replace(options_.output, options_.force);
    if (!options_.force && !workspace_.checkpoints().empty())
      throw UnfinishedRun(workspace_.folder());
    return {};
  }

  /// Whether the study is now on the rivers that this file stores.
  bool take_rivers_of(const Outline& stored) {
    if (have_same_draws(study_.outline, stored)) return true;
    auto kept = with_stored_rivers(study_, stored);
    if (kept) study_ = std::move(*kept);
    return kept.has_value();
  }

  void take_given_rivers() {
    const std::string& path = options_.rivers_from;
    const Outline stored = ResultReader(path).outline();
    if (const auto lines = study_differences(stored, study_.outline); !lines.empty())
      throw InputError(path,
                       "its rivers are those of a different study:\n  " + join(lines, "\n  "));
    if (!take_rivers_of(stored))
      throw InputError(path,
                       "an earlier release wrote this file, without enough of the rivers' life "
                       "cycles to reuse them; run all the shards afresh");
  }

  /// One result file never holds the replicates of two sets of rivers.
  void settle_rivers(std::vector<Piece>& saved) {
    const bool is_given = !options_.rivers_from.empty();
    if (is_given) take_given_rivers();
    const auto fits = [&](const Piece& piece) {
      return have_same_draws(study_.outline, ResultReader(piece.path).outline());
    };
    if (!saved.empty() && !is_given) take_rivers_of(ResultReader(saved[0].path).outline());
    if (!std::ranges::all_of(saved, fits)) {
      workspace_.set_aside();
      saved.clear();
    }
    if (!options_.resume || !file_exists(workspace_.aside_folder())) return;
    study_.outline.notes.warn(
        "The saved plausible rivers could not be reused, so every replicate was run again.",
        "Its rivers were not stored whole, or were not the same throughout. That work is unchanged "
        "in the folder " +
            workspace_.aside_folder() + ", and none of it is mixed with these results.");
  }

  Piece open_piece(const std::string& path) const {
    const ResultReader reader(path);
    auto lines = study_differences(reader.outline(), study_.outline);
    const Shard shard = reader.header().shard;
    if (shard.index != options_.shard.index || shard.count != options_.shard.count) {
      lines.push_back(fmt::format("shard: {}/{} there, {}/{} here", shard.index, shard.count,
                                  options_.shard.index, options_.shard.count));
    }
    // Other replicates would move a shard's limits.
    if (reader.last() > last_ ||
        (shard.count > 1 && reader.outline().replicates != study_.outline.replicates)) {
      lines.push_back(fmt::format("replicates: {} there, {} here", reader.outline().replicates,
                                  study_.outline.replicates));
    }
    if (!lines.empty())
      throw InputError(path,
                       "cannot resume, because the saved work differs:\n  " + join(lines, "\n  "));
    return {path, reader.first(), reader.last()};
  }

  /// The saved pieces in order, without any that another already covers.
  std::vector<Piece> find_saved_work() const {
    std::vector<Piece> found;
    for (const auto& path : workspace_.checkpoints()) {
      try {
        const ResultReader reader(path);
        reader.for_each_slice([](const Results& /*checked by reading*/) {});
        reader.for_each_failures([](const auto& /*checked by reading*/) { return true; });
      } catch (const DamagedFile& error) {
        throw InputError(std::string(error.what()) +
                         ". Delete this checkpoint, and resuming will redo its replicates");
      }
      found.push_back(open_piece(path));
    }
    try {
      if (file_exists(options_.output)) found.insert(found.begin(), open_piece(options_.output));
    } catch (const InputError&) {
      // Checkpoints from the first replicate on mean that --force had given up the older file.
      if (found.empty() || found[0].first != first_) throw;
    }
    std::vector<Piece> chain;
    for (const auto& piece : found) {
      if (chain.empty() || piece.first > chain.back().last) chain.push_back(piece);
    }
    return chain;
  }

  /// Replicates are fitted in any order, but are stored in theirs and one batch at a time, so
  /// only one thread is ever inside HDF5.
  void compute(int first, int last, ResultWriter& result) {
    if (first > last) return;
    using Batch = std::shared_ptr<Results>;
    constexpr size_t kBytesInFlight = 64'000'000;
    const int threads = tbb::this_task_arena::max_concurrency();
    const int size = std::clamp((last - first) / threads, 1, batch_size(study_));
    // Spare batches keep the other threads busy while one writes a checkpoint.
    const size_t per_thread = size == 1 ? 4 : 64;
    const size_t tokens =
        std::clamp<size_t>(kBytesInFlight / (size * bytes_per_replicate(study_.outline)), threads,
                           per_thread * threads);
    int next = unsaved_from_ = first;
    last_checkpoint_ = Clock::now();
    const auto issue = [&](tbb::flow_control& control) {
      if (next > last) control.stop();
      return std::exchange(next, next + size);
    };
    const auto work = [&](int from) {
      return std::make_shared<Results>(
          run_replicates(study_, from, std::min(size, last - from + 1)));
    };
    const auto store = [&](const Batch& batch) {
      save(*batch);
      result.append(*batch);
    };
    try {
      tbb::parallel_pipeline(
          tokens, tbb::make_filter<void, int>(tbb::filter_mode::serial_in_order, issue) &
                      tbb::make_filter<int, Batch>(tbb::filter_mode::parallel, work) &
                      tbb::make_filter<Batch, void>(tbb::filter_mode::serial_in_order, store));
    } catch (...) {
      checkpoint();
      wait_for_disk();
      throw;
    }
    checkpoint();
  }

  void save(Results& batch) {
    // Held here while it is written to, so that a writer that fails is dropped and not committed.
    auto writer = std::move(writer_);
    if (!writer)
      writer = std::make_unique<ResultWriter>(workspace_.unfinished_checkpoint(),
                                              header(unsaved_from_), Storage::packed);
    writer->append(batch);
    writer_ = std::move(writer);
    if (std::chrono::duration<double>(Clock::now() - last_checkpoint_).count() >=
        options_.checkpoint_seconds)
      checkpoint();
    done_ += batch.replicates;
    if (options_.on_progress) options_.on_progress(done_, last_ - first_ + 1);
  }

  void checkpoint() {
    const auto writer = std::move(writer_);
    if (!writer) return;
    last_checkpoint_ = Clock::now();
    wait_for_disk();
    writer->close_as(workspace_.unflushed_checkpoint());
    // The disk is waited for by a thread that has nothing else to do.
    flushing_ = std::async([this, path = workspace_.checkpoint_path(unsaved_from_)] {
      move_into_place(workspace_.unflushed_checkpoint(), path);
      platform::start_flush(workspace_.unfinished_result());
    });
    unsaved_from_ += writer->replicates();
    // A deferred call means that the system has no thread to spare.
    if (flushing_.wait_for(std::chrono::seconds(0)) == std::future_status::deferred)
      wait_for_disk();
  }

  void wait_for_disk() {
    if (flushing_.valid()) flushing_.get();
  }

  Study study_;
  const RunOptions& options_;
  int first_;
  int last_;
  Workspace workspace_;
  std::unique_ptr<ResultWriter> writer_;
  std::future<void> flushing_;
  Clock::time_point last_checkpoint_;
  int unsaved_from_ = 0;
  int done_ = 0;
};

}  // namespace

void check_run(const Study& study, const RunOptions& options) {
  options.shard.check(study.outline.replicates);
  check_estimators(study);
  if (options.resume && (file_exists(options.output) || has_checkpoints(options.output)))
    Run(study, options).check_saved_work();
}

void run_study(const Study& study, const RunOptions& options) {
  options.shard.check(study.outline.replicates);
  Run(study, options).execute();
}

}  // namespace runrecon
