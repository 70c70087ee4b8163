// Preloaded under AddressSanitizer. Once a driver has been unloaded, all that it kept looks leaked,
// and GCC 12 has no name by which to suppress that.

extern "C" int dlclose(void* /*library*/) { return 0; }
