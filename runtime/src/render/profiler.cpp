#include <algorithm>

#include "cupola/display/detail/gl.hpp"
#include "cupola/runtime/timing.hpp"

namespace cupola::runtime {

Profiler::~Profiler() {
  if (!queries_.empty()) glDeleteQueries(static_cast<GLsizei>(queries_.size()), queries_.data());
}

void Profiler::enter(Phase phase) {
  if (!marks_.empty() && marks_.back().first == phase) return;
  if (queries_.size() == marks_.size()) glCreateQueries(GL_TIMESTAMP, 1, &queries_.emplace_back());
  glQueryCounter(queries_[marks_.size()], GL_TIMESTAMP);
  marks_.emplace_back(phase, net::Clock::now());
}

void Profiler::collect(std::vector<Span>& spans) {
  GLint64 gpu_now_ns = 0;
  glGetInteger64v(GL_TIMESTAMP, &gpu_now_ns);
  const net::Clock::time_point now = net::Clock::now();
  net::Clock::time_point reached;
  for (std::size_t i = 0; i < marks_.size(); ++i) {
    const auto [phase, start] = marks_[i];
    spans.push_back(
        {phase, false, start, (i + 1 < marks_.size() ? marks_[i + 1].second : now) - start});
    GLint64 stamp_ns = 0;
    glGetQueryObjecti64v(queries_[i], GL_QUERY_RESULT, &stamp_ns);
    const auto before = reached;
    reached = std::clamp(now - std::chrono::nanoseconds(gpu_now_ns - stamp_ns),
                         std::max(before, start), now);
    if (i > 0) spans.push_back({marks_[i - 1].first, true, before, reached - before});
  }
  marks_.clear();
}

}  // namespace cupola::runtime
