#include "node/trace.hpp"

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

Trace::Trace(const std::filesystem::path& file, const std::vector<display::NodeSpec>& nodes) {
  try {
    file_.emplace(file, "w");
  } catch (const std::runtime_error& error) {
    spdlog::warn("{} There will be no trace.", error.what());
  }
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
  try {
    if (file_) file_->write(text);
  } catch (const std::runtime_error& error) {
    spdlog::warn("{} The trace ends here.", error.what());
    file_.reset();
  }
}

}  // namespace cupola::runtime
