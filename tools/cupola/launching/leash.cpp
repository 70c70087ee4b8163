#include "leash.hpp"

#include <algorithm>
#include <cerrno>
#include <sstream>

#include <poll.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include "cupola/net/detail/bytes.hpp"
#include "cupola/net/detail/printable.hpp"

namespace cupola::tool {
namespace {

using net::detail::ByteReader;
using net::detail::ByteWriter;

/// A login script may print lines of its own.
constexpr std::string_view mark = "cupola:";
constexpr char line_break = '\x1e';
constexpr std::size_t piece_bytes = 1 << 20;
constexpr std::size_t longest_order = std::size_t{64} << 20;

enum class Order : std::uint8_t { parcel = 'P', piece = 'F', stop = 'S' };

void send(Child& child, Order order, const net::Bytes& body) {
  net::Bytes bytes;
  ByteWriter out(bytes);
  out.put(order);
  out.put_list(body);
  child.send({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

net::Bytes read_input(std::size_t count) {
  net::Bytes bytes(count);
  for (std::size_t done = 0; done < count;) {
    const ssize_t got = read(STDIN_FILENO, &bytes[done], count - done);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) throw std::runtime_error("the launcher went before it had sent the show.");
    done += static_cast<std::size_t>(got);
  }
  return bytes;
}

net::Bytes receive(Order expected) {
  const net::Bytes header = read_input(sizeof(Order) + sizeof(std::uint32_t));
  ByteReader in(header);
  const auto order = in.get<Order>();
  const auto size = in.get<std::uint32_t>();
  if (order != expected || size > longest_order)
    throw std::runtime_error("the launcher did not finish sending the show.");
  return read_input(size);
}

std::string printable(std::string text) { return net::detail::printable(std::move(text), "\n\t"); }

}  // namespace

Leash::Leash(std::vector<std::string> command, bool apart, const Parcel* parcel,
             const net::Store* store)
    : child_(std::move(command), apart), store_(store) {
  if (parcel == nullptr) return;
  files_ = parcel->manifest.files();
  net::Bytes body;
  ByteWriter out(body);
  out.put_list(parcel->key ? net::format_key(*parcel->key) : "");
  out.put_list(runtime::encode_manifest(parcel->manifest));
  send(child_, Order::parcel, body);
}

std::optional<Leash::Said> Leash::next_said() {
  while (std::optional<std::string> line = child_.next_output_line()) {
    if (!line->starts_with(mark)) {
      // It is an application's own output.
      if (!line->empty()) fmt::print("{}\n", printable(std::move(*line)));
      std::fflush(stdout);
      continue;
    }
    std::ranges::replace(*line, line_break, '\n');
    const std::size_t gap = std::min(line->find(' '), line->size() - 1);
    Said said{line->substr(mark.size(), gap - mark.size()), printable(line->substr(gap + 1))};
    if (said.word != "wants") return said;
    std::size_t index = 0;
    std::uint64_t offset = 0;
    if (std::istringstream(said.text) >> index >> offset && index < files_.size()) {
      try {
        send(child_, Order::piece, store_->read(files_[index].id.digest, offset, piece_bytes));
      } catch (const std::runtime_error& error) {
        spdlog::error(error.what());
        send(child_, Order::piece, {});  // That node fails, and the others are still looked after.
      }
    }
  }
  return {};
}

std::optional<std::string> Leash::next_log_line() {
  std::optional<std::string> line = child_.next_error_line();
  if (line) line = printable(std::move(*line));
  return line;
}

void Leash::order_stop() { send(child_, Order::stop, {}); }

bool say(std::string_view word, std::string_view text) {
  std::string line = fmt::format("\n{}{} {}\n", mark, word, text);
  std::replace(line.begin() + 1, line.end() - 1, '\n', line_break);
  return write(STDOUT_FILENO, line.data(), line.size()) == std::ssize(line);
}

Parcel receive_parcel(const net::Store& store) {
  const net::Bytes body = receive(Order::parcel);
  ByteReader in(body);
  Parcel parcel;
  if (const auto key = in.get_list<std::string>(); !key.empty()) parcel.key = net::parse_key(key);
  parcel.manifest = runtime::decode_manifest(in.get_list<net::Bytes>());
  const std::vector<runtime::BundleFile> files = parcel.manifest.files();
  for (std::size_t i = 0; i < files.size(); ++i) {
    store.receive(files[i].id, [&](std::uint64_t offset) {
      say("wants", fmt::format("{} {}", i, offset));
      return receive(Order::piece);
    });
  }
  return parcel;
}

bool stop_ordered() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  Order order = Order::stop;
  return poll(&input, 1, 0) == 1 && read(STDIN_FILENO, &order, 1) == 1 && order == Order::stop;
}

void await_dismissal(std::chrono::milliseconds most) {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  poll(&input, 1, static_cast<int>(most.count()));
}

}  // namespace cupola::tool
