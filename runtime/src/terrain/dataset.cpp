#include "terrain/dataset.hpp"

#include "cupola/display/errors.hpp"

#ifdef CUPOLA_GDAL_LIBRARY

#include <array>
#include <cmath>
#include <mutex>

#include <gdal.h>
#include <ogr_srs_api.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include "cupola/display/detail/files.hpp"

#include "site/library.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;

constexpr double metres_per_degree = 111'320;
/// Beyond this, averaging a file that has no overviews would read too much of it.
constexpr int deepest_average = 4;

#define GDAL(function) CUPOLA_LAZY(CUPOLA_GDAL_LIBRARY, function)

/// Only formats that name no other file or server, and no file beside this one, so that every node
/// reads the same.
GDALDatasetH open_alone(const fs::path& file) {
  static std::once_flag registered;
  std::call_once(registered, [] {
    GDAL(CPLSetErrorHandler)(GDAL(CPLQuietErrorHandler));
    GDAL(GDALAllRegister)();
  });
  const std::array<const char*, 4> drivers{"GTiff", "DTED", "SRTMHGT", nullptr};
  const std::string own_name = file.filename();
  const std::array<const char*, 2> siblings{own_name.c_str(), nullptr};
  // "/vsicurl/..." would be a request to a server, and "/./vsicurl/..." is only a file.
  return GDAL(GDALOpenEx)(("/." + fs::absolute(file).string()).c_str(), GDAL_OF_RASTER,
                          drivers.data(), nullptr, siblings.data());
}

/// An SRTM file's place is in its name, which its copy in the cache has not got.
GDALDatasetH open_as(const fs::path& name, const fs::path& real) {
  if (name == real || display::detail::extension_of(name) != ".hgt") return open_alone(real);
  const fs::path directory = fmt::format("{}.{}", real.string(), gettid());
  fs::create_directories(directory);
  std::error_code ignored;
  fs::create_symlink(fs::absolute(real), directory / name.filename(), ignored);
  GDALDatasetH handle = open_alone(directory / name.filename());
  fs::remove_all(directory, ignored);
  return handle;
}

}  // namespace

struct Dataset::Parts {
  Parts() = default;
  Parts(const Parts&) = delete;
  Parts& operator=(const Parts&) = delete;
  ~Parts() {
    if (projection != nullptr) close_projection(projection);
    if (handle != nullptr) close(handle);
  }

  /// Finds the pixel's size, and for a projected file the way into it and the bounds around it.
  void locate(const display::Place& place) {
    std::array<double, 6> from_pixel{};
    OGRSpatialReferenceH own = GDAL(GDALGetSpatialRef)(handle);
    if (own == nullptr || GDAL(GDALGetGeoTransform)(handle, from_pixel.data()) != CE_None ||
        GDAL(GDALInvGeoTransform)(from_pixel.data(), to_pixel.data()) == 0) {
      throw display::InputError(
          place,
          "it does not say where on Earth it is. Convert it with gdal_translate or gdalwarp.");
    }
    const glm::dmat3x2 map(from_pixel[1], from_pixel[4], from_pixel[2], from_pixel[5],
                           from_pixel[0], from_pixel[3]);
    glm::dvec2 middle = map * glm::dvec3(glm::dvec2(size) / 2.0, 1);
    pixel_m = glm::length(map[1]) * metres_per_degree;
    if (GDAL(OSRIsGeographic)(own) == 0) {
      pixel_m = glm::length(map[1]) * GDAL(OSRGetLinearUnits)(own, nullptr);
      OGRSpatialReferenceH wgs84 = GDAL(OSRNewSpatialReference)(SRS_WKT_WGS84_LAT_LONG);
      GDAL(OSRSetAxisMappingStrategy)(wgs84, OAMS_TRADITIONAL_GIS_ORDER);
      projection = GDAL(OCTNewCoordinateTransformation)(wgs84, own);
      OGRCoordinateTransformationH back = GDAL(OCTNewCoordinateTransformation)(own, wgs84);
      const bool found = projection != nullptr && back != nullptr &&
                         GDAL(OCTTransform)(back, 1, &middle.x, &middle.y, nullptr) != 0;
      close_projection(back);
      GDAL(OSRRelease)(wgs84);
      if (!found) throw display::InputError(place, "its projection cannot be related to WGS 84.");
    }
    middle_deg = middle;
    reach_deg = glm::length(glm::dvec2(size)) * pixel_m / metres_per_degree;
    if (!(pixel_m > 1e-3 && pixel_m < 1e6))
      throw display::InputError(place, "its pixels are not between 1 mm and 1000 km across.");
  }

  decltype(&GDALClose) close = GDAL(GDALClose);
  decltype(&OCTDestroyCoordinateTransformation) close_projection =
      GDAL(OCTDestroyCoordinateTransformation);
  std::string name;
  GDALDatasetH handle = nullptr;
  OGRCoordinateTransformationH projection = nullptr;
  glm::ivec2 size{0};
  int channels = 1;
  std::array<double, 6> to_pixel{};
  double pixel_m = 0;
  glm::dvec2 middle_deg{0};
  double reach_deg = 0;
  bool has_overviews = false;
  std::mutex reading;
  std::mutex projecting;
  bool complained = false;
};

Dataset::Dataset(const fs::path& name, const fs::path& real, bool imagery)
    : parts_(std::make_unique<Parts>()) {
  Parts& p = *parts_;
  p.name = name;
  const display::Place place{p.name};
  p.handle = open_as(name, real);
  if (p.handle == nullptr)
    throw display::InputError(place,
                              "it is damaged, or is not a GeoTIFF, DTED or SRTM (.hgt) file.");
  p.size = {GDAL(GDALGetRasterXSize)(p.handle), GDAL(GDALGetRasterYSize)(p.handle)};
  p.channels = imagery ? 3 : 1;
  const int bands = GDAL(GDALGetRasterCount)(p.handle);
  GDALRasterBandH first = bands > 0 ? GDAL(GDALGetRasterBand)(p.handle, 1) : nullptr;
  if (imagery ? bands < 3 || GDAL(GDALGetRasterDataType)(first) != GDT_Byte : bands != 1) {
    throw display::InputError(
        place, fmt::format("it has {} band{}, and {}.", bands, bands == 1 ? "" : "s",
                           imagery ? "imagery needs red, green and blue of 8 bits each"
                                   : "elevation needs exactly one"));
  }
  p.has_overviews = GDAL(GDALGetOverviewCount)(first) > 0;
  p.locate(place);
}

Dataset::~Dataset() = default;

glm::ivec2 Dataset::size() const { return parts_->size; }
int Dataset::channels() const { return parts_->channels; }
double Dataset::pixel_m() const { return parts_->pixel_m; }
bool Dataset::has_overviews() const { return parts_->has_overviews; }

void Dataset::limit_cache(std::size_t bytes) {
  GDAL(GDALSetCacheMax64)(static_cast<GIntBig>(bytes));
}

std::optional<glm::dvec2> Dataset::pixel_at(double latitude_deg, double longitude_deg) const {
  Parts& p = *parts_;
  if (std::abs(latitude_deg - p.middle_deg.y) > p.reach_deg) return {};
  const double east_deg = std::remainder(longitude_deg - p.middle_deg.x, 360.0);
  glm::dvec2 at(p.middle_deg.x + east_deg, latitude_deg);
  if (p.projection != nullptr) {
    if (std::abs(east_deg) * std::cos(glm::radians(latitude_deg)) > 2 * p.reach_deg) return {};
    const std::scoped_lock guard(p.projecting);
    if (GDAL(OCTTransform)(p.projection, 1, &at.x, &at.y, nullptr) == 0) return {};
  }
  const auto& t = p.to_pixel;
  const glm::dvec2 pixel(t[0] + t[1] * at.x + t[2] * at.y, t[3] + t[4] * at.x + t[5] * at.y);
  if (!(pixel.x >= 0 && pixel.y >= 0 && pixel.x <= p.size.x && pixel.y <= p.size.y)) return {};
  return pixel;
}

std::vector<float> Dataset::read(int level, glm::ivec2 first, glm::ivec2 count) const {
  Parts& p = *parts_;
  const auto cells = static_cast<std::size_t>(count.x) * static_cast<std::size_t>(count.y);
  const auto channels = static_cast<std::size_t>(p.channels);
  std::vector<float> values(cells * channels, NAN);
  std::vector<float> plane(cells);
  std::vector<float> mask(cells);
  const glm::ivec2 from = first << level;
  const glm::ivec2 span = glm::min(count << level, p.size - from);

  const std::scoped_lock guard(p.reading);
  const auto read_band = [&](GDALRasterBandH band, std::vector<float>& into) {
    GDALRasterIOExtraArg how;
    INIT_RASTERIO_EXTRA_ARG(how);
    if (level <= deepest_average || p.has_overviews) how.eResampleAlg = GRIORA_Average;
    if (GDAL(GDALRasterIOEx)(band, GF_Read, from.x, from.y, span.x, span.y, into.data(), count.x,
                             count.y, GDT_Float32, 0, 0, &how) == CE_None) {
      return true;
    }
    if (!std::exchange(p.complained, true))
      spdlog::warn("{}: part of it cannot be read, and counts as void: {}", p.name,
                   GDAL(CPLGetLastErrorMsg)());
    return false;
  };
  for (std::size_t channel = 0; channel < channels; ++channel) {
    GDALRasterBandH band = GDAL(GDALGetRasterBand)(p.handle, static_cast<int>(channel) + 1);
    if (!read_band(band, plane) || (channel == 0 && !read_band(GDAL(GDALGetMaskBand)(band), mask)))
      break;
    const double scale = channels == 3 ? 1 / 255.0 : GDAL(GDALGetRasterScale)(band, nullptr);
    const double offset = channels == 3 ? 0 : GDAL(GDALGetRasterOffset)(band, nullptr);
    for (std::size_t i = 0; i < cells; ++i) {
      const double value = plane[i] * scale + offset;
      // Voids are not always declared, but nothing on Earth is so high or low.
      if (mask[i] > 127 && std::abs(value) < 12'000)
        values[i * channels + channel] = static_cast<float>(value);
    }
  }
  return values;
}

}  // namespace cupola::runtime

#else

namespace cupola::runtime {

struct Dataset::Parts {};

Dataset::Dataset(const std::filesystem::path& name, const std::filesystem::path&, bool) {
  throw display::InputError({name.string()},
                            "terrain files need GDAL, and this Cupola was built without it.");
}

// No dataset can exist, so none of these is ever called.
Dataset::~Dataset() = default;
glm::ivec2 Dataset::size() const { return {}; }
int Dataset::channels() const { return 0; }
double Dataset::pixel_m() const { return 0; }
bool Dataset::has_overviews() const { return false; }
std::optional<glm::dvec2> Dataset::pixel_at(double, double) const { return {}; }
std::vector<float> Dataset::read(int, glm::ivec2, glm::ivec2) const { return {}; }
void Dataset::limit_cache(std::size_t) {}

}  // namespace cupola::runtime

#endif
