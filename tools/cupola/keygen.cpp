#include <fmt/core.h>
#include <sys/stat.h>

#include "cupola/display/detail/files.hpp"

#include "commands.hpp"

namespace cupola::tool {

void execute(const Keygen& keygen) {
  const std::filesystem::path file = keygen.file.value_or(runtime::usual_key_file());
  std::error_code ignored;
  if (!keygen.force && std::filesystem::exists(file, ignored)) {
    throw display::InputError(
        {file.string()},
        "it exists already, and machines may depend on it. Add --force to replace it.");
  }
  display::detail::prepare_directory(file.parent_path());
  umask(S_IRWXG | S_IRWXO);
  display::detail::write_atomically(file, net::format_key(net::generate_key()));
  fmt::print(
      "{}: a new cluster key. Keep it secret.\n"
      "cupola launch takes it to the nodes. To start them any other way, copy it to each "
      "machine.\n",
      file.string());
}

}  // namespace cupola::tool
