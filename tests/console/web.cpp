#include "console/web.hpp"

#include <fmt/core.h>
#include <httplib.h>

namespace cupola::test {
namespace {

Answer exchange(const Web& web, const std::function<httplib::Result(httplib::Client&)>& send) {
  httplib::Client client("127.0.0.1", web.port);
  client.set_read_timeout(60);
  client.set_default_headers({web.headers.begin(), web.headers.end()});
  const httplib::Result result = send(client);
  return result ? Answer{result->status, result->body} : Answer{};
}

}  // namespace

Answer Web::get(const std::string& path) const {
  return exchange(*this, [&](httplib::Client& client) { return client.Get(path); });
}

Answer Web::post(const std::string& path, const std::string& body, const std::string& type) const {
  return exchange(*this, [&](httplib::Client& client) { return client.Post(path, body, type); });
}

json Web::status() const { return get("/api/status").parsed(); }

bool Web::comes_to(const std::string& pointer, const json& value) const {
  return eventually([&] {
    const json now = status();
    return now.contains(json::json_pointer(pointer)) &&
           now.at(json::json_pointer(pointer)) == value;
  });
}

bool Web::shows(const std::string& output,
                const std::function<bool(const Picture&)>& is_wanted) const {
  return eventually([&] {
    const Answer answer = get("/api/thumbnail/" + output);
    return answer.status == 200 && is_wanted(display::decode_picture(answer.body));
  });
}

Browser::Browser(glm::ivec2 size, bool touch)
    : driver_({"chromedriver", fmt::format("--port={}", web_.port)}), touch_(touch) {
  if (!eventually([&] { return web_.get("/status").status == 200; }))
    throw std::runtime_error("ChromeDriver does not start: " + driver_.err());
  Words arguments{"--headless",
                  "--disable-gpu",
                  "--disable-quic",
                  "--no-first-run",
                  "--disable-background-networking",
                  "--disable-component-update",
                  "--disable-sync",
                  "--no-proxy-server",
                  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                  "--user-data-dir=" + (scratch_ / "profile").string()};
  if (geteuid() == 0) arguments.emplace_back("--no-sandbox");
  const json metrics{{"width", size.x},
                     {"height", size.y},
                     {"pixelRatio", 1},
                     {"touch", touch},
                     {"mobile", touch}};
  const json wanted{{"goog:chromeOptions",
                     {{"args", arguments}, {"mobileEmulation", {{"deviceMetrics", metrics}}}}},
                    {"goog:loggingPrefs", {{"browser", "SEVERE"}}}};
  session_ +=
      "/" +
      call("", {{"capabilities", {{"alwaysMatch", wanted}}}}).at("sessionId").get<std::string>();
}

json Browser::call(const std::string& path, const json& body) const {
  const Answer answer = web_.post(session_ + path, body.dump());
  if (answer.status != 200)
    throw std::runtime_error(fmt::format("{} {}: {:.500}", path, body.dump(), answer.body));
  return answer.parsed().at("value");
}

void Browser::open(const std::string& url) const { call("/url", {{"url", url}}); }

json Browser::evaluate(const std::string& expression) const {
  return call("/execute/sync", {{"script",
                                 "const $ = (s) => document.querySelector(s), $$ = (s) => "
                                 "[...document.querySelectorAll(s)]; return " +
                                     expression},
                                {"args", json::array()}});
}

bool Browser::comes_true(const std::string& expression) const {
  return eventually([&] { return evaluate("Boolean(" + expression + ")") == true; },
                    std::chrono::seconds(40));
}

void Browser::drag(const std::string& element, glm::ivec2 by) const {
  if (!comes_true(element)) throw std::runtime_error("the page has no " + element);
  const json box = evaluate(
      "(e => (e.scrollIntoView({ block: 'center' }), e.getBoundingClientRect()))(" + element + ")");
  const glm::ivec2 at(box.at("x").get<double>() + box.at("width").get<double>() / 2,
                      box.at("y").get<double>() + box.at("height").get<double>() / 2);
  const auto move = [](glm::ivec2 to) {
    return json{{"type", "pointerMove"}, {"x", to.x}, {"y", to.y}};
  };
  json steps{move(at), {{"type", "pointerDown"}, {"button", 0}}};
  if (by != glm::ivec2(0)) steps.insert(steps.end(), {move(at + by / 2), move(at + by)});
  steps.push_back({{"type", "pointerUp"}, {"button", 0}});
  call("/actions", {{"actions",
                     {{{"type", "pointer"},
                       {"id", "hand"},
                       {"parameters", {{"pointerType", touch_ ? "touch" : "mouse"}}},
                       {"actions", steps}}}}});
}

void Browser::press(const std::string& label) const {
  drag(
      fmt::format("$$('button').find((b) => b.offsetParent && !b.disabled && (b.ariaLabel || "
                  "b.firstChild.data) === {})",
                  json(label).dump()));
}

Picture Browser::screenshot(const fs::path& file) const {
  const fs::path text = scratch_.write(
      "shot", web_.get(session_ + "/screenshot").parsed().at("value").get<std::string>());
  const Picture picture = display::decode_picture(Process({"base64", "-d", text}).wait().out);
  display::write_png(file, picture);
  return picture;
}

json Browser::errors() const { return call("/se/log", {{"type", "browser"}}); }

}  // namespace cupola::test
