#include "haltere/apps/export/earth_formats.h"

#include <fmt/chrono.h>
#include <nlohmann/json.hpp>

namespace haltere {

std::string FormatGpx(const std::vector<EarthPose>& poses) {
  constexpr TimeNs kSecondNs = 1'000'000'000;
  constexpr TimeNs kYear2000Ns = 946'684'800 * kSecondNs;
  std::string text =
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<gpx version=\"1.1\" creator=\"Haltere\" "
      "xmlns=\"http://www.topografix.com/GPX/1/1\">\n<trk><trkseg>\n";
  for (const auto& [t_ns, position, attitude] : poses) {
    text += fmt::format(R"(<trkpt lat="{:.9f}" lon="{:.9f}"><ele>{:.3f}</ele>)",
                        position.latitude_deg, position.longitude_deg, position.height_m);
    if (poses.front().t_ns > kYear2000Ns)
      text += fmt::format("<time>{:%FT%T}.{:03}Z</time>",
                          fmt::gmtime(static_cast<std::time_t>(t_ns / kSecondNs)),
                          t_ns % kSecondNs / 1'000'000);
    text += "</trkpt>\n";
  }
  return text + "</trkseg></trk>\n</gpx>\n";
}

std::string FormatGeoJson(const std::vector<EarthPose>& poses) {
  using nlohmann::ordered_json;
  ordered_json coordinates;
  ordered_json stamps_s;
  for (const auto& [t_ns, position, attitude] : poses) {
    coordinates.push_back({position.longitude_deg, position.latitude_deg, position.height_m});
    stamps_s.push_back(ToSeconds(t_ns));
  }
  const ordered_json geometry =
      poses.size() > 1 ? ordered_json{{"type", "LineString"}, {"coordinates", coordinates}}
                       : ordered_json{{"type", "Point"}, {"coordinates", coordinates[0]}};
  const ordered_json feature = {
      {"type", "Feature"}, {"geometry", geometry}, {"properties", {{"stamps_s", stamps_s}}}};
  return ordered_json{{"type", "FeatureCollection"}, {"features", ordered_json::array({feature})}}
             .dump() +
         '\n';
}

}  // namespace haltere
