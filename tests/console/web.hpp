#pragma once

#include <map>

#include <nlohmann/json.hpp>

#include "support/films.hpp"
#include "support/troupe.hpp"

namespace cupola::test {

using nlohmann::json;

struct Answer {
  int status = 0;  ///< Zero if nothing answered.
  std::string body;

  [[nodiscard]] json parsed() const { return json::parse(body, nullptr, false); }
};

/// A client of an HTTP server on loopback.
struct Web {
  std::uint16_t port = free_port();
  std::map<std::string, std::string> headers{};

  [[nodiscard]] std::string address() const { return "127.0.0.1:" + std::to_string(port); }
  [[nodiscard]] Answer get(const std::string& path) const;
  Answer post(const std::string& path, const std::string& body,
              const std::string& type = "application/json") const;

  // Of a console.
  [[nodiscard]] json status() const;
  /// Whether its status comes to have this value at that JSON pointer.
  [[nodiscard]] bool comes_to(const std::string& pointer, const json& value) const;
  /// Whether a thumbnail of that output comes that is as wanted.
  [[nodiscard]] bool shows(const std::string& output,
                           const std::function<bool(const Picture&)>& is_wanted) const;
};

/// Headless Chromium, through ChromeDriver. Failures throw `std::runtime_error`.
class Browser {
 public:
  Browser(glm::ivec2 size, bool touch);

  void open(const std::string& url) const;
  /// What the expression gives.
  [[nodiscard]] json evaluate(const std::string& expression) const;
  [[nodiscard]] bool comes_true(const std::string& expression) const;
  /// With a real press, on the middle of the element that the expression gives.
  void drag(const std::string& element, glm::ivec2 by = {0, 0}) const;
  /// The button that has this text or label.
  void press(const std::string& label) const;
  [[nodiscard]] Picture screenshot(const fs::path& file) const;
  /// What the page has logged as errors.
  [[nodiscard]] json errors() const;

 private:
  json call(const std::string& path, const json& body) const;

  Scratch scratch_;
  Web web_;
  Process driver_;
  bool touch_;
  std::string session_ = "/session";
};

}  // namespace cupola::test
