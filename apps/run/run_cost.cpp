#include "haltere/apps/run/run_cost.h"

#include <algorithm>
#include <ctime>
#include <fstream>
#include <string>

namespace haltere {
namespace {

double ReadClock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// From /proc, because getrusage also counts the program that started this one.
double PeakMemoryMb() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  double kilobytes = 0;
  status >> kilobytes;
  return kilobytes / 1024;
}

}  // namespace

ScopedCpuTimer::ScopedCpuTimer(double& total_s)
    : total_s_(total_s), start_s_(ReadClock(CLOCK_THREAD_CPUTIME_ID)) {}

ScopedCpuTimer::~ScopedCpuTimer() { total_s_ += ReadClock(CLOCK_THREAD_CPUTIME_ID) - start_s_; }

CostMeter::CostMeter(int threads)
    : start_cpu_s_(ReadClock(CLOCK_PROCESS_CPUTIME_ID)), cost_{.threads = threads} {}

void CostMeter::AddFrame(const StageTimes& times) {
  cost_.stages.read_s += times.read_s;
  cost_.stages.decode_s += times.decode_s;
  cost_.stages.track_s += times.track_s;
  cost_.stages.estimate_s += times.estimate_s;
  cost_.stages.write_s += times.write_s;
  frame_s_.push_back(static_cast<float>(times.Total()));
}

RunCost CostMeter::Read() const {
  RunCost cost = cost_;
  cost.wall_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  cost.cpu_s = ReadClock(CLOCK_PROCESS_CPUTIME_ID) - start_cpu_s_;
  cost.peak_memory_mb = PeakMemoryMb();
  if (frame_s_.empty()) return cost;
  std::vector<float> sorted_s = frame_s_;
  std::sort(sorted_s.begin(), sorted_s.end());
  cost.frame_p99_s = sorted_s[(sorted_s.size() * 99 + 99) / 100 - 1];
  cost.frame_max_s = sorted_s.back();
  return cost;
}

}  // namespace haltere
