#include "haltere/apps/run/frame_pipeline.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <memory>

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

namespace haltere {
namespace {

/// Lets the front end work on through a keyframe, which costs several ordinary frames.
constexpr std::size_t kFramesInFlight = 16;

/// An exception travels with its frame, so that it takes effect in the frames' order.
struct FrameToken {
  FrameWork work;
  std::exception_ptr error;

  void Pass(const std::function<void(FrameWork&)>& stage) {
    if (error) return;
    try {
      stage(work);
    } catch (...) {
      error = std::current_exception();
    }
  }
};

using TokenPtr = std::unique_ptr<FrameToken>;

class Pipeline {
 public:
  explicit Pipeline(const FrameStages& stages) : stages_(stages) {}

  void Run(std::size_t frames_in_flight) {
    constexpr auto kInOrder = tbb::filter_mode::serial_in_order;
    const tbb::filter<void, TokenPtr> read(kInOrder,
                                           [this](tbb::flow_control& flow) { return Read(flow); });
    const tbb::filter<TokenPtr, TokenPtr> decode(
        tbb::filter_mode::parallel, [this](TokenPtr token) { return Decode(std::move(token)); });
    const tbb::filter<TokenPtr, TokenPtr> track(
        kInOrder, [this](TokenPtr token) { return Track(std::move(token)); });
    const tbb::filter<TokenPtr, void> estimate(kInOrder,
                                               [this](TokenPtr token) { Estimate(*token); });
    tbb::parallel_pipeline(frames_in_flight, read & decode & track & estimate);
    if (first_error_) std::rethrow_exception(first_error_);
  }

 private:
  TokenPtr Read(tbb::flow_control& flow) {
    auto token = std::make_unique<FrameToken>();
    bool more = !failed_;
    if (more) token->Pass([&](FrameWork& work) { more = stages_.read(work); });
    if (token->error) failed_ = true;
    if (!more) flow.stop();
    return token;
  }

  TokenPtr Decode(TokenPtr token) const {
    token->Pass(stages_.decode);
    return token;
  }

  TokenPtr Track(TokenPtr token) {
    if (!tracking_failed_) token->Pass(stages_.track);
    if (token->error) tracking_failed_ = true;
    return token;
  }

  void Estimate(FrameToken& token) {
    if (first_error_) return;
    token.Pass(stages_.estimate);
    first_error_ = token.error;
    if (first_error_) failed_ = true;
  }

  const FrameStages& stages_;
  std::atomic<bool> failed_ = false;
  bool tracking_failed_ = false;
  std::exception_ptr first_error_;
};

}  // namespace

int ResolveThreadCount(int threads) {
  constexpr int kUsefulThreads = 4;  // Two serial stages, and decoding.
  return std::min(threads > 0 ? threads : kUsefulThreads, tbb::info::default_concurrency());
}

void RunFramePipeline(const FrameStages& stages, int threads) {
  tbb::task_arena(threads).execute(
      [&] { Pipeline(stages).Run(threads == 1 ? 1 : kFramesInFlight); });
}

}  // namespace haltere
