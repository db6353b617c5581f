#pragma once

#include "apps/program_fixture.h"

namespace haltere {

/// Also opens the program's pages in headless Chromium, and skips where there is none.
class BrowserTest : public ProgramTest {
 protected:
  /// Everything that HTML, LaTeX, CSV, a shell or GNU parallel could take for more than text.
  static constexpr const char* kAwkwardName = R"(=a b"c'<!--<script>_$(d) `e` {} &%#,\)";

  void SetUp() override {
    if (RunProcess({"chromium", "--version"}).exit_code != 0) GTEST_SKIP() << "needs chromium";
  }

  /// What report_probe.js sees in a page, with no network. Checks what must hold for any page.
  nlohmann::json Look(const std::string& page) const {
    const std::string probe = folder.Read(HALTERE_SOURCE_DIR "/test/apps/report_probe.js");
    const ProcessResult result = RunProcess(
        {"chromium", "--headless", "--no-sandbox", "--disable-gpu", "--enable-logging=stderr",
         "--host-resolver-rules=MAP * ~NOTFOUND",
         "--user-data-dir=" + (folder / "profile").string(), "--dump-dom",
         folder.Write("probe.html", folder.Read(page) + "<script>" + probe + "</script>")});
    EXPECT_THAT(result.errors, testing::Not(testing::HasSubstr(":CONSOLE")));
    const std::size_t start = result.output.find('{');
    nlohmann::json seen =
        nlohmann::json::parse(result.output.substr(start, result.output.rfind('}') + 1 - start));
    EXPECT_EQ(seen.at("requests"), 0);
    for (const auto& cut_off : seen.at("plots")) EXPECT_TRUE(cut_off.empty()) << cut_off;
    for (const auto& [title, figure] : seen.at("figures").items()) {
      EXPECT_TRUE(figure.at("finite") && figure.at("exports")) << title;
      EXPECT_EQ(figure.at("hover").get<std::string>().empty(), figure.at("curves") == 0) << title;
      EXPECT_EQ(figure.at("turns"), title == "3D view") << title;
      EXPECT_THAT(figure.at("axes").get<Words>(), testing::Each(testing::EndsWith("]"))) << title;
    }
    return seen;
  }
};

}  // namespace haltere
