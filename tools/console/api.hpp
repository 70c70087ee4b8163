#pragma once

#include "console/aligner.hpp"
#include "console/http_server.hpp"

namespace cupola::tool {

/// The console's page and its JSON API, as docs/console.md has them. Any thread may call it.
class Api {
 public:
  /// `host` is what it listens on. With an empty `token` it asks for none.
  Api(runtime::Desk& desk, std::filesystem::path rig_file, std::string host, std::string token)
      : desk_(desk),
        aligner_(desk, std::move(rig_file)),
        host_(std::move(host)),
        token_(std::move(token)) {}

  [[nodiscard]] HttpResponse answer(const HttpRequest& request);

 private:
  [[nodiscard]] bool is_own_name(std::string host, const display::Rig& rig) const;
  [[nodiscard]] HttpResponse get(const std::string& path, const runtime::Desk::View& view);
  [[nodiscard]] HttpResponse post(const std::string& path, const std::string& body);

  runtime::Desk& desk_;
  Aligner aligner_;
  std::string host_;
  std::string token_;
};

[[nodiscard]] Json status_of(const runtime::Desk::View& view,
                             const std::vector<runtime::Desk::Health>& health);

/// Defined by the build.
std::string_view page_file(std::string_view name);

}  // namespace cupola::tool
