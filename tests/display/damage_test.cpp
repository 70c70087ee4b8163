// Every reader, against files as people really save them, and files that are cut short or absurd.

#include <regex>

#include <gmock/gmock.h>

#include "files/archive.hpp"
#include "fuzz/readers.hpp"
#include "support/scratch.hpp"

namespace cupola::test {
namespace {

using testing::HasSubstr;

std::string everywhere(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

/// The samples' letters all lie below U+0100.
std::string latin_1(const std::string& text) {
  return everywhere(everywhere(text, "ü", "\xFC"), "ô", "\xF4");
}

std::string utf_16(const std::string& text) {
  std::string wide = "\xFF\xFE";
  for (const char c : latin_1(text)) wide += {c, '\0'};
  return wide;
}

class EveryReader : public testing::TestWithParam<Reader> {};

TEST_P(EveryReader, TakesEveryTruncationAsAFileOrRefusesItByName) {
  const Reader& reader = GetParam();
  EXPECT_THAT(reader.read(reader.sample), testing::Not(HasSubstr("unlit")));
  std::size_t refused = 0;
  for (std::size_t length = 0; length < reader.sample.size(); ++length) {
    try {
      (void)reader.read(reader.sample.substr(0, length));
    } catch (const display::InputError& error) {
      EXPECT_THAT(error.what(), testing::StartsWith(reader.file));
      ++refused;
    }
  }
  // Only a cut within the last number or the optional lines can leave a whole file.
  EXPECT_GT(refused, reader.sample.size() * 8 / 10);
}

TEST_P(EveryReader, GivesTheSameResultHoweverTheFileWasSaved) {
  Reader reader = GetParam();
  const std::string& clean = reader.sample;
  const std::string expected = reader.read(clean);
  for (char& c : reader.file) c = static_cast<char>(std::toupper(c));
  EXPECT_EQ(reader.read(clean), expected);
  if (!reader.text) return;
  const std::string windows = everywhere(clean, "\n", "\r\n");
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + clean, windows, utf_16(windows), everywhere(clean, " ", "\t"),
        everywhere(clean, " ", "  "), clean + "\n\n"}) {
    EXPECT_EQ(reader.read(saved), expected) << saved;
  }
  // TOML and JSON define their own numbers, and there a comma parts values.
  if (reader.name != "rig" && !clean.starts_with('{')) {
    EXPECT_EQ(reader.read(std::regex_replace(
                  clean, std::regex(R"(([^.0-9][0-9]+)\.([0-9]+)(?![.0-9]))"), "$1,$2")),
              expected);
  }
}

INSTANTIATE_TEST_SUITE_P(Formats, EveryReader, testing::ValuesIn(readers()),
                         testing::PrintToStringParamName());

std::string refusal(const std::string& reader, const std::string& bytes) {
  return error_of([&] { (void)reader_called(reader).read(bytes); });
}

TEST(Encodings, ACodePageIsReadWhenDeclaredAndNamedAsTheCauseWhenNot) {
  const Reader& xml = reader_called("sgct_xml");
  EXPECT_EQ(xml.read(replaced(latin_1(xml.sample), "utf-8", "windows-1252")), xml.read(xml.sample));
  EXPECT_THAT(refusal("sgct_xml", latin_1(xml.sample)),
              HasSubstr("a.xml:6: this text is not UTF-8"));
  EXPECT_THAT(refusal("sgct_json", latin_1(reader_called("sgct_json").sample)),
              testing::ContainsRegex("a.json:4: .*Save the file as UTF-8"));
}

TEST(Spreadsheets, CommasBetweenFieldsAreReadUnlessTheyAreAlsoDecimalCommas) {
  const Reader& csv = reader_called("domeprojection_warp");
  const std::string commas = everywhere(csv.sample, ";", ",");
  EXPECT_EQ(csv.read(commas), csv.read(csv.sample));
  EXPECT_THAT(refusal(csv.name, everywhere(commas, ".", ",")),
              testing::ContainsRegex("a.csv:2: .*a decimal comma needs semicolons"));
}

TEST(Limits, AbsurdSizesAreRefusedFromTheHeaderAlone) {
  EXPECT_THAT(refusal("bourke", "2\n100000 100000\n"),
              HasSubstr("a.data:2: a grid of 100000x100000 is beyond the limits"));
  EXPECT_THAT(refusal("pfm", "PF\n16000 16000\n-1\n"), HasSubstr("cut short"));
  EXPECT_THAT(refusal("pfm", "PF\n99999999 2\n-1\n"), HasSubstr("16384 a side"));
  EXPECT_THAT(refusal("cube", "LUT_3D_SIZE 5000\n"), HasSubstr("from 2 to 256"));
  EXPECT_THAT(refusal("scalable", "VERTICES 2000000000\n"), HasSubstr("from 1 to 4000000"));
  EXPECT_THAT(refusal("domeprojection_warp", "0;0;0;0;16000;16000\n"),
              HasSubstr("beyond the limits"));
  EXPECT_THAT(refusal("sgct_json", std::string(17 << 20, ' ')), HasSubstr("the limit is 16 MiB"));
}

TEST(Limits, DeepNestingIsRefused) {
  EXPECT_THAT(refusal("sgct_json", "{\"a\":" + std::string(100'000, '[')),
              HasSubstr("nested more than 64 deep"));
  EXPECT_THAT(refusal("sgct_xml", everywhere(std::string(100'000, 'x'), "x", "<a>") +
                                      everywhere(std::string(100'000, 'x'), "x", "</a>")),
              HasSubstr("nested more than 64 deep"));
}

TEST(Limits, AZipBombIsRefusedBeforeItIsUnpacked) {
  std::string zip = display::zipped({{"mpcdi.xml", std::string(100'000, ' ')}});
  const std::size_t declared_size = zip.rfind("PK\1\2") + 24;
  zip.replace(declared_size, 4, "\xFF\xFF\xFF\x7F");
  EXPECT_THAT(refusal("mpcdi_zip", zip), HasSubstr("claims 2147483647 bytes, beyond the limit"));
  zip.replace(declared_size, 4, std::string("\x10\0\0\0", 4));
  EXPECT_THAT(refusal("mpcdi_zip", zip), testing::ContainsRegex("unpacks to more|cannot unpack"));
}

}  // namespace
}  // namespace cupola::test
