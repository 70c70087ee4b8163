#include "console/api.hpp"

#include <algorithm>

#include <arpa/inet.h>
#include <strings.h>
#include <unistd.h>

#include "console/command_text.hpp"

namespace cupola::tool {
namespace {

HttpResponse json_response(const Json& json, int status = 200) {
  return {status, "application/json", text_of(json)};
}

HttpResponse refusal(int status, const std::string& why) {
  return json_response({{"error", why}}, status);
}

HttpResponse page_response(const std::string& path) {
  const std::string name =
      path == "/" ? "index.html" : path.substr(std::min<std::size_t>(path.size(), 1));
  const std::string_view text = page_file(name);
  if (text.empty()) return refusal(404, "there is no such page.");
  return {200,
          fmt::format("text/{}; charset=utf-8", name.ends_with(".js")    ? "javascript"
                                                : name.ends_with(".css") ? "css"
                                                                         : "html"),
          std::string(text)};
}

}  // namespace

// Another site can make a name of its own lead here, and a browser would then take it for this one.
bool Api::is_own_name(std::string host, const display::Rig& rig) const {
  if (const auto address = net::parse_address(host)) host = address->host;
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  in6_addr number{};
  if (inet_pton(AF_INET, host.c_str(), &number) == 1 ||
      inet_pton(AF_INET6, host.c_str(), &number) == 1)
    return true;
  std::array<char, 256> machine{};
  gethostname(machine.data(), machine.size() - 1);
  std::vector<std::string> names{"localhost", host_, machine.data(),
                                 std::string(machine.data()) + ".local"};
  for (const display::NodeSpec& node : rig.nodes) names.push_back(node.host);
  return !host.empty() && std::ranges::any_of(names, [&](const std::string& name) {
    return strcasecmp(name.c_str(), host.c_str()) == 0;
  });
}

HttpResponse Api::answer(const HttpRequest& request) {
  try {
    const auto view = leaders_view(desk_);
    const std::string host = request.header("host");
    if (!is_own_name(host, *view->rig))
      return refusal(
          403, "this is not a name of this machine. Use its address, or its name in the rig.");
    if (request.headers.contains("origin") && request.header("origin") != "http://" + host)
      return refusal(403, "only the console's own page may use it from a browser.");
    if (request.method != "GET" && request.method != "POST")
      return refusal(405, "only GET and POST are known.");
    if (!request.path.starts_with("/api/")) return page_response(request.path);
    if (!token_.empty() &&
        !net::is_same_secret(request.header("authorization"), "Bearer " + token_))
      return refusal(401, "the token is missing or wrong.");
    const std::string path = request.path.substr(5);
    return request.method == "GET" ? get(path, *view) : post(path, request.body);
  } catch (const display::InputError& error) {
    return refusal(400, reworded(error));
  } catch (const runtime::Desk::Unavailable& error) {
    return refusal(503, error.what());
  } catch (const std::exception& error) {
    return refusal(500, error.what());
  }
}

HttpResponse Api::get(const std::string& path, const runtime::Desk::View& view) {
  if (path == "status") return json_response(status_of(view, desk_.health()));
  if (path == "projectors") return json_response(projectors_in(view));
  if (path == "coverage") return {200, "image/png", aligner_.coverage(view)};
  for (std::size_t i = 0; i < view.rig->outputs.size(); ++i) {
    if (path != "thumbnail/" + view.rig->outputs[i].name) continue;
    std::string jpeg = desk_.thumbnail(i);
    return {jpeg.empty() ? 204 : 200, "image/jpeg", std::move(jpeg)};
  }
  return refusal(404, "there is nothing to GET here.");
}

HttpResponse Api::post(const std::string& path, const std::string& body) {
  const std::string toml = toml_of(body.empty() ? Json::object() : parse_command(body));
  if (path == "command") {
    const auto view = leaders_view(desk_);
    desk_.send(runtime::parse_change(toml, *view->scene), *view, command_patience);
    return json_response(status_of(*leaders_view(desk_), desk_.health()));
  }
  const std::optional<Json> answer =
      aligner_.obey(path, display::detail::Table::parse(toml, "", 1));
  return answer ? json_response(*answer) : refusal(404, "there is nothing to POST to here.");
}

}  // namespace cupola::tool
