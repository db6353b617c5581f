#pragma once

#include <chrono>
#include <vector>

namespace haltere {

/// CPU time, which unlike wall time means the same on a busy machine and with any thread count.
struct StageTimes {
  double read_s = 0;
  double decode_s = 0;
  double track_s = 0;
  double estimate_s = 0;
  double write_s = 0;

  double Total() const { return read_s + decode_s + track_s + estimate_s + write_s; }
};

struct RunCost {
  int threads = 1;
  double wall_s = 0;
  double cpu_s = 0;  ///< Of the whole process.
  double smooth_s = 0;
  StageTimes stages;  ///< Summed over the frames.
  double frame_p99_s = 0;
  double frame_max_s = 0;
  double peak_memory_mb = 0;
};

/// Adds the CPU time that this thread spends in a scope to `total_s`.
class ScopedCpuTimer {
 public:
  explicit ScopedCpuTimer(double& total_s);
  ScopedCpuTimer(const ScopedCpuTimer&) = delete;
  ScopedCpuTimer& operator=(const ScopedCpuTimer&) = delete;
  ~ScopedCpuTimer();

 private:
  double& total_s_;
  double start_s_;
};

/// Measures a run from its own construction on.
class CostMeter {
 public:
  explicit CostMeter(int threads);

  void AddFrame(const StageTimes& times);
  ScopedCpuTimer TimeSmoothing() { return ScopedCpuTimer(cost_.smooth_s); }
  RunCost Read() const;

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double start_cpu_s_;
  RunCost cost_;
  std::vector<float> frame_s_;
};

}  // namespace haltere
