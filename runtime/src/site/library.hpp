#pragma once

#include <stdexcept>
#include <string>

#include <dlfcn.h>

namespace cupola::runtime {

/// GDAL and FFmpeg each bring in a hundred libraries, which only a show that needs them should wait
/// for. Throws `std::runtime_error`.
inline void* library_symbol(const char* library, const char* name) {
  void* const handle = dlopen(library, RTLD_LAZY);
  void* const symbol = handle != nullptr ? dlsym(handle, name) : nullptr;
  if (symbol == nullptr)
    throw std::runtime_error(std::string("this needs ") + library + ", which is not installed");
  return symbol;
}

}  // namespace cupola::runtime

/// A function of a library that is opened at first use.
#define CUPOLA_LAZY(library, function)                                 \
  ([] {                                                                \
    static const auto entry = reinterpret_cast<decltype(&(function))>( \
        cupola::runtime::library_symbol(library, #function));          \
    return entry;                                                      \
  }())
