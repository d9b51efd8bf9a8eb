#pragma once

#include <functional>
#include <optional>
#include <string>

namespace runrecon {

/// The processors that this process may use: the least of its CPU affinity, its container's quota
/// and Slurm's allocation.
int default_threads();

/// The CPU quota, rounded up, of a control group and those above it, if there is one.
/// `membership` is the text of /proc/self/cgroup, and `root` the folder where groups are mounted.
std::optional<int> container_quota(const std::string& membership, const std::string& root);

/// Runs `work` with TBB limited to this many threads; 0 means `default_threads()`. It uses fewer if
/// the system will not give that many.
void with_threads(int threads, const std::function<void()>& work);

/// The threads that the work under way may use.
int current_threads();

}  // namespace runrecon
