#include "haltere/apps/sweep/task_pool.h"

#include <csignal>
#include <cstring>
#include <iostream>
#include <map>
#include <set>

#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

void ReportFailure(const Task& task, const TaskFailure& failure) {
  std::cerr << fmt::format("haltere: {}: {}\n", task.name, failure.reason);
  task.NoteFailure(failure);
}

[[noreturn]] void WorkAsChild(const Task& task, pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // A killed sweep leaves no job running.
  if (getppid() != parent) std::_Exit(EXIT_FAILURE);
  try {
    task.Complete();
  } catch (const std::exception& error) {
    ReportFailure(task, {"error", error.what()});
  }
  std::_Exit(EXIT_SUCCESS);
}

class ProcessPool {
 public:
  explicit ProcessPool(std::size_t task_count) : task_count_(task_count) {}

  int running() const { return static_cast<int>(running_.size()); }

  void Start(const Task& task) {
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child == 0) WorkAsChild(task, parent);
    if (child < 0) {
      throw InputError(
          fmt::format("cannot start a process: {}; lower --processes", strerror(errno)));
    }
    running_[child] = &task;
  }

  void WaitForOne() {
    int status = 0;
    const auto ended = running_.extract(wait(&status));
    if (ended.empty()) return;
    const Task& task = *ended.mapped();
    if (WIFSIGNALED(status)) {
      ReportFailure(task, {"crashed", fmt::format("ended by signal {} ({})", WTERMSIG(status),
                                                  strsignal(WTERMSIG(status)))});
    }
    std::cerr << fmt::format("[{}/{}] {}: {}\n", ++ended_count_, task_count_, task.name,
                             task.IsDone() ? "done" : "not done");
  }

 private:
  std::size_t task_count_;
  std::size_t ended_count_ = 0;
  std::map<pid_t, const Task*> running_;
};

}  // namespace

void CompleteTasks(const std::vector<TaskPtr>& tasks, int processes) {
  std::vector<TaskPtr> pending = tasks;
  std::erase_if(pending, [](const TaskPtr& task) { return task->IsDone(); });
  std::set<std::filesystem::path> known;
  for (const TaskPtr& task : pending) known.insert(task->folder);
  std::set<std::filesystem::path> needed;
  std::vector<TaskPtr> other_inputs;
  for (const TaskPtr& task : pending) {
    for (const TaskPtr& input : task->inputs) {
      needed.insert(input->folder);
      if (known.insert(input->folder).second) other_inputs.push_back(input);
    }
  }
  if (!other_inputs.empty()) CompleteTasks(other_inputs, processes);

  std::signal(SIGCHLD, SIG_DFL);  // If it came ignored, no child could be waited for.
  ProcessPool pool(pending.size());
  for (const bool is_needed : {true, false}) {
    for (const TaskPtr& task : pending) {
      if (needed.contains(task->folder) != is_needed) continue;
      while (pool.running() >= processes) pool.WaitForOne();
      pool.Start(*task);
    }
    while (pool.running() > 0) pool.WaitForOne();
  }
}

}  // namespace haltere
