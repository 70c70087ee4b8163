#include "node/trace.hpp"

#include <cerrno>
#include <cstring>
#include <utility>

#include <spdlog/spdlog.h>

namespace cupola::runtime {
namespace {

/// Names have no backslash or control character.
std::string quoted(std::string name) {
  for (auto at = name.find('"'); at != std::string::npos; at = name.find('"', at + 2))
    name.insert(at, 1, '\\');
  return '"' + name + '"';
}

double microseconds(net::Clock::duration duration) { return net::Seconds(duration).count() * 1e6; }

}  // namespace

Trace::Trace(std::filesystem::path file, const std::vector<display::NodeSpec>& nodes)
    : path_(std::move(file)), file_(std::fopen(path_.c_str(), "we"), std::fclose) {
  if (!file_)
    spdlog::warn("{}: cannot write it: {}. There will be no trace.", path_.string(),
                 std::strerror(errno));
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    write(fmt::format(
        R"({0}{{"ph":"M","name":"process_name","pid":{1},"args":{{"name":{2}}}}},)"
        "\n"
        R"({{"ph":"M","name":"thread_name","pid":{1},"tid":1,"args":{{"name":"CPU"}}}},)"
        "\n"
        R"({{"ph":"M","name":"thread_name","pid":{1},"tid":2,"args":{{"name":"GPU"}}}})",
        i == 0 ? "[" : ",\n", i + 1, quoted(nodes[i].name)));
  }
}

Trace::~Trace() { write("]\n"); }

void Trace::append(const std::map<std::size_t, NodeNote>& notes) {
  std::string text;
  for (const auto& [node, note] : notes) {
    // A note stands until the node's next, which a turn may come before.
    if (std::exchange(last_frames_[node], note.frame + 1) == note.frame + 1) continue;
    for (const Span& span : note.spans) {
      // A frame's wait and swap come after its note, and so with the next.
      fmt::format_to(
          std::back_inserter(text),
          ",\n"
          R"({{"ph":"X","name":"{}","pid":{},"tid":{},"ts":{:.3f},"dur":{:.3f},"args":{{"frame":{}}}}})",
          phase_names[static_cast<std::size_t>(span.phase)], node + 1, span.on_gpu ? 2 : 1,
          microseconds(span.start.time_since_epoch()), microseconds(span.length),
          note.frame - (span.phase >= Phase::wait ? 1 : 0));
    }
  }
  write(text);
}

void Trace::write(std::string_view text) {
  if (!file_ || (std::fwrite(text.data(), 1, text.size(), file_.get()) == text.size() &&
                 std::fflush(file_.get()) == 0))
    return;
  spdlog::warn("{}: cannot write it: {}. The trace ends here.", path_.string(),
               std::strerror(errno));
  file_.reset();
}

}  // namespace cupola::runtime
