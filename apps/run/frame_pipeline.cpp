#include "haltere/apps/run/frame_pipeline.h"

#include <algorithm>
#include <array>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "haltere/apps/usable_cores.h"

namespace haltere {
namespace {

/// Lets the front end work on through a keyframe, which costs several ordinary frames.
constexpr std::size_t kFramesInFlight = 16;

/// An exception travels with its frame, so that it takes effect in the frames' order.
struct FrameToken {
  FrameWork work;
  std::exception_ptr error;
  bool decoded = false;

  void Pass(const std::function<void(FrameWork&)>& stage) {
    if (error) return;
    try {
      stage(work);
    } catch (...) {
      error = std::current_exception();
    }
  }
};

/// Every thread takes the latest stage that has work. The queue before the estimator then stays
/// short, which leaves room to decode and track during a keyframe. A scheduler that prefers
/// new input keeps that queue full, and idles a thread for an eighth of the time.
class Pipeline {
 public:
  explicit Pipeline(const FrameStages& stages) : stages_(stages) {}

  void Run(int threads) {
    {
      std::vector<std::jthread> others;
      for (int i = 1; i < threads; ++i) others.emplace_back([this] { Work(); });
      Work();
    }
    if (first_error_) std::rethrow_exception(first_error_);
  }

 private:
  /// A stage that takes the frames in order, one at a time.
  struct SerialStage {
    std::size_t next = 0;
    bool busy = false;
  };
  /// The tasks of a loop in the track stage, which any thread may take.
  struct SharedLoop {
    const std::function<void(int)>* task = nullptr;
    int count = 0;
    int taken = 0;
    int done = 0;
    std::exception_ptr error;
  };
  using Lock = std::unique_lock<std::mutex>;

  void Work() {
    Lock lock(mutex_);
    while (!first_error_ && !(input_ended_ && estimate_.next == read_.next)) {
      if (!estimate_.busy && estimate_.next < track_.next) {
        Estimate(lock);
      } else if (loop_.taken < loop_.count) {
        RunLoopTask(lock);
      } else if (!track_.busy && !tracking_failed_ && track_.next < read_.next &&
                 TokenOf(track_).decoded) {
        Track(lock);
      } else if (!read_.busy && !input_ended_ && read_.next < estimate_.next + kFramesInFlight) {
        ReadAndDecode(lock);
      } else {
        changed_.wait(lock);
      }
    }
  }

  void ReadAndDecode(Lock& lock) {
    FrameToken& token = TokenOf(read_);
    token.decoded = false;
    bool more = true;
    Occupy(read_, lock, [&] { token.Pass([&](FrameWork& work) { more = stages_.read(work); }); });
    input_ended_ = !more || token.error;
    if (!more) return;
    ++read_.next;
    lock.unlock();
    token.Pass(stages_.decode);
    lock.lock();
    token.decoded = true;
    changed_.notify_all();
  }

  void Track(Lock& lock) {
    FrameToken& token = TokenOf(track_);
    const ParallelLoop loop = [this](int count, const std::function<void(int)>& task) {
      ShareLoop(count, task);
    };
    Occupy(track_, lock, [&] { token.Pass([&](FrameWork& work) { stages_.track(work, loop); }); });
    tracking_failed_ = token.error != nullptr;
    ++track_.next;
  }

  void ShareLoop(int count, const std::function<void(int)>& task) {
    if (count < 2) return SerialLoop(count, task);
    Lock lock(mutex_);
    loop_ = {&task, count};
    changed_.notify_all();
    while (loop_.taken < loop_.count) RunLoopTask(lock);
    changed_.wait(lock, [this] { return loop_.done == loop_.count; });
    if (loop_.error) std::rethrow_exception(loop_.error);
  }

  void RunLoopTask(Lock& lock) {
    const int index = loop_.taken++;
    const std::function<void(int)>& task = *loop_.task;
    lock.unlock();
    std::exception_ptr error;
    try {
      task(index);
    } catch (...) {
      error = std::current_exception();
    }
    lock.lock();
    if (error) loop_.error = error;
    ++loop_.done;
    changed_.notify_all();
  }

  void Estimate(Lock& lock) {
    FrameToken& token = TokenOf(estimate_);
    Occupy(estimate_, lock, [&] {
      token.Pass(stages_.estimate);
      token.work = {};
    });
    first_error_ = token.error;
    ++estimate_.next;
  }

  // Runs `task` outside the lock. The others wake to whatever the caller changes next.
  void Occupy(SerialStage& stage, Lock& lock, const std::function<void()>& task) {
    stage.busy = true;
    lock.unlock();
    task();
    lock.lock();
    stage.busy = false;
    changed_.notify_all();
  }

  FrameToken& TokenOf(const SerialStage& stage) { return tokens_[stage.next % kFramesInFlight]; }

  const FrameStages& stages_;
  std::array<FrameToken, kFramesInFlight> tokens_;
  std::mutex mutex_;
  std::condition_variable changed_;
  SerialStage read_;
  SerialStage track_;
  SerialStage estimate_;
  SharedLoop loop_;
  bool input_ended_ = false;
  bool tracking_failed_ = false;
  std::exception_ptr first_error_;
};

}  // namespace

int ResolveThreadCount(int threads, int cameras) {
  // The estimator, and for each camera its tracking and its decoding.
  const int useful = 2 + 2 * cameras;
  return std::min(threads > 0 ? threads : useful, UsableCores());
}

void RunFramePipeline(const FrameStages& stages, int threads) { Pipeline(stages).Run(threads); }

}  // namespace haltere
