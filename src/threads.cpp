#include "src/threads.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <tbb/task_scheduler_observer.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <thread>

#include "support/platform/system.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

namespace fs = std::filesystem;

std::string contents(const fs::path& path) {
  std::ifstream file(path);
  std::string text;
  std::getline(file, text, '\0');
  return std::string(trim(text));
}

/// Version 2 of control groups keeps "quota period" in one file, and version 1 in two.
std::optional<int> quota_of(const fs::path& group) {
  auto words = split(contents(group / "cpu.max"), ' ');
  if (words.size() != 2)
    words = {contents(group / "cpu.cfs_quota_us"), contents(group / "cpu.cfs_period_us")};
  const double quota = parse_number(words[0]).value_or(0);
  const double period = parse_number(words[1]).value_or(0);
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<int>(std::min(std::ceil(quota / period), 1e6));
}

/// TBB aborts when the system refuses it a thread, so they are asked for here first.
int available_threads(int wanted) {
  std::mutex gate;
  std::vector<std::thread> others;
  others.reserve(wanted);
  try {
    const std::lock_guard closed(gate);
    while (std::ssize(others) + 1 < wanted)
      others.emplace_back([&gate] { const std::lock_guard passed(gate); });
  } catch (const std::exception&) {
    // The limit may be on memory or on processes, and the fits need some of both.
    wanted = std::max(1, static_cast<int>(others.size()) / 4);
  }
  for (auto& thread : others) thread.join();
  return wanted;
}

class ThreadPreparer final : public tbb::task_scheduler_observer {
 public:
  explicit ThreadPreparer(tbb::task_arena& arena) : task_scheduler_observer(arena) {
    observe(platform::prepare_thread != nullptr);
  }
  ~ThreadPreparer() override { observe(false); }
  void on_scheduler_entry(bool /*is_worker*/) override { platform::prepare_thread(); }
};

}  // namespace

std::optional<int> container_quota(const std::string& membership, const std::string& root) {
  std::optional<int> least;
  for (const auto& line : split(membership, '\n')) {
    const auto fields = split(line, ':');  // number, controllers, path
    if (fields.size() < 3) continue;
    const auto controllers = split(fields[1], ',');
    if (!fields[1].empty() && std::count(controllers.begin(), controllers.end(), "cpu") == 0)
      continue;
    for (fs::path group = fs::path(fields[2]).relative_path();; group = group.parent_path()) {
      if (const auto quota = quota_of(fs::path(root) / fields[1] / group)) {
        least = std::min(*quota, least.value_or(*quota));
      }
      if (group.empty()) break;
    }
  }
  return least;
}

int default_threads() {
  int threads = tbb::info::default_concurrency();  // follows the affinity mask
  threads = std::min(
      threads, container_quota(contents("/proc/self/cgroup"), "/sys/fs/cgroup").value_or(threads));
  for (const char* name : {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"}) {
    const int allotted = parse_integer(platform::environment(name)).value_or(0);
    if (allotted > 0) threads = std::min(threads, allotted);
  }
  return std::max(threads, 1);
}

void with_threads(int threads, const std::function<void()>& work) {
  const int count = available_threads(threads > 0 ? threads : default_threads());
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, count);
  tbb::task_arena arena(count);
  ThreadPreparer preparer(arena);
  arena.execute(work);
}

int current_threads() { return tbb::this_task_arena::max_concurrency(); }

}  // namespace runrecon
