#include "support/x_server.hpp"

#include <csignal>

#include <X11/Xutil.h>
#include <fmt/core.h>

namespace cupola::test {

XServer::XServer(glm::ivec2 size)
    : size_(size),
      process_({"Xvfb", "-displayfd", "1", "-screen", "0", fmt::format("{}x{}x24", size.x, size.y),
                "-nolisten", "tcp", "-noreset"}) {
  if (!eventually([&] { return process_.out().ends_with('\n'); }))
    throw std::runtime_error("Xvfb did not start: " + process_.err());
  name_ = fmt::format(":{}", std::stoi(process_.out()));
}

// This lets it remove its socket.
XServer::~XServer() {
  kill(process_.pid(), SIGTERM);
  process_.wait();
}

display::Picture XServer::screenshot() const {
  const std::unique_ptr<Display, int (*)(Display*)> x(XOpenDisplay(name_.c_str()), XCloseDisplay);
  const glm::uvec2 size = size_;
  XImage* image =
      XGetImage(x.get(), XDefaultRootWindow(x.get()), 0, 0, size.x, size.y, AllPlanes, ZPixmap);
  display::Picture picture(size_, glm::u8vec4(0));
  for (int i = 0; i < size_.x * size_.y; ++i) {
    const unsigned long rgb = XGetPixel(image, i % size_.x, i / size_.x);
    picture.at(i % size_.x, i / size_.x) = {rgb >> 16, rgb >> 8, rgb, 255};
  }
  XDestroyImage(image);
  return picture;
}

}  // namespace cupola::test
