#include "cupola/display/detail/files.hpp"

#include <gmock/gmock.h>
#include <sys/stat.h>

#include "support/pictures.hpp"

namespace cupola::display::detail {
namespace {

using test::error_of;
using testing::HasSubstr;
using namespace std::string_literals;

TEST(Text, IsTheSameInEveryUnicodeEncoding) {
  for (const std::string& bytes : {"ab\xC3\xA9"s,
                                   "\xEF\xBB\xBF"
                                   "ab\xC3\xA9"s,
                                   "\xFF\xFE"
                                   "a\0b\0\xE9\0"s,
                                   "\xFE\xFF\0a\0b\0\xE9"s, "a\0b\0\xE9\0"s, "\0a\0b\0\xE9"s,
                                   "\xFF\xFE\0\0a\0\0\0b\0\0\0\xE9\0\0\0"s}) {
    EXPECT_EQ(decode_text(bytes, "f"), "ab\xC3\xA9");
  }
}

TEST(Text, CutInTheMiddleOfACharacterNamesItsLine) {
  EXPECT_THAT(error_of([] {
                (void)decode_text(
                    "\xFF\xFE"
                    "a\0\n\0b"s,
                    "f");
              }),
              HasSubstr("f:2: this is not valid UTF-16"));
}

TEST(ReadFile, RefusesWhatIsTooLargeOrCouldBlock) {
  const test::Scratch scratch;
  const auto large = scratch.write("large", std::string((1 << 20) + 1, 'x'));
  EXPECT_THAT(error_of([&] { (void)read_file(large, 1 << 20); }), HasSubstr("the limit is 1 MiB"));
  mkfifo((scratch / "pipe").c_str(), 0600);
  EXPECT_THAT(error_of([&] { (void)read_file(scratch / "pipe", 1); }),
              HasSubstr("not a regular file"));
}

TEST(WriteAtomically, LeavesTheOldFileWholeForItsReadersAndNothingElseBehind) {
  const test::Scratch scratch;
  const auto path = scratch.write("out/a", "old");
  std::filesystem::create_hard_link(path, scratch / "reader");
  write_atomically(path, "new");
  EXPECT_EQ(test::contents(path), "new");
  EXPECT_EQ(test::contents(scratch / "reader"), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / "out"), {}), 1);
}

TEST(WriteAtomically, DoesNotReplaceWhatIsNotAFile) {
  const test::Scratch scratch;
  mkfifo((scratch / "pipe").c_str(), 0600);
  EXPECT_THAT(error_of([&] { write_atomically(scratch / "pipe", "x"); }),
              HasSubstr("not a regular file"));
}

TEST(Images, AreReadBackByOtherReadersTheRightWayUp) {
  const test::Scratch scratch;
  Picture picture({3, 2}, {1, 2, 3, 255});
  picture.at(2, 0) = {200, 100, 50, 255};
  write_png(scratch / "a.png", picture);
  EXPECT_EQ(test::read_png(scratch / "a.png"), picture);

  FloatImage image({3, 2}, {1, 2, 3});
  image.at(2, 0) = {-0.5, 0.25, 9};
  write_pfm(scratch / "a.pfm", image);
  EXPECT_EQ(test::read_pfm(scratch / "a.pfm"), image);
}

TEST(Images, APngThatClaimsAGigabyteOfPixelDataIsRefusedBeforeItIsDecoded) {
  std::string png = cupola::display::encode_png({{2, 2}, glm::u8vec4(9)});
  png[png.find("IDAT") - 4] = 0x40;
  EXPECT_EQ(cupola::test::error_of([&] { (void)cupola::display::decode_picture(png); }),
            "it is cut short");
}

}  // namespace
}  // namespace cupola::display::detail
