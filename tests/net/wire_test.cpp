#include "wire/wire.hpp"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "cupola/net/detail/bytes.hpp"

#include "support/scratch.hpp"

namespace cupola::net {
namespace {

using testing::HasSubstr;
using namespace std::string_literals;

Bytes bytes_of(const std::string& text) {
  const auto view = std::as_bytes(std::span(text));
  return {view.begin(), view.end()};
}

std::vector<Message> one_of_each() {
  return {Hello{"left", {1, 2}}, Welcome{}, Refusal{"no"}, Frame{7, bytes_of("delta")},
          Ready{7, 99},          Swap{7},   Stop{"why"}};
}

std::string refusal_of(const std::string& text, bool frames_allowed = true) {
  Decoder decoder(frames_allowed);
  decoder.feed(bytes_of(text));
  return test::error_of([&] { (void)decoder.next(); });
}

TEST(Wire, IsLaidOutAsTheManualSays) {
  EXPECT_EQ(encode(Frame{258, bytes_of("hi")}), bytes_of("CUPL\1\0\4\0\x0e\0\0\0"
                                                         "\2\1\0\0\0\0\0\0"
                                                         "\2\0\0\0hi"s));
}

TEST(Wire, NoMessageAppearsBeforeItsLastByte) {
  Decoder decoder(true);
  for (const Message& message : one_of_each()) {
    const Bytes bytes = encode(message);
    for (const std::byte& byte : bytes) {
      EXPECT_FALSE(decoder.next());
      decoder.feed({&byte, 1});
    }
    EXPECT_EQ(encode(decoder.next().value()), bytes);
  }
}

TEST(Wire, EveryTruncatedBodyIsRefused) {
  for (const Message& message : one_of_each()) {
    for (Bytes bytes = encode(message); bytes.size() > header_bytes;) {
      bytes.pop_back();
      bytes[8] = static_cast<std::byte>(bytes.size() - header_bytes);
      Decoder decoder(true);
      decoder.feed(bytes);
      EXPECT_THROW((void)decoder.next(), detail::Malformed);
    }
  }
}

TEST(Wire, WhatIsWrongWithAHeaderIsNamedAtOnce) {
  EXPECT_THAT(refusal_of("GET / HTTP/1.1\r\n"), HasSubstr("not Cupola's protocol"));
  EXPECT_THAT(refusal_of("CUPL\x09\0\1\0\0\0\0\0"s),
              HasSubstr("version 9, and this node speaks version 1"));
  EXPECT_THAT(refusal_of("CUPL\1\0\x63\0\0\0\0\0"s), HasSubstr("type, 99, is unknown"));
  EXPECT_THAT(refusal_of("CUPL\1\0\4\0\xff\xff\xff\xff"s), HasSubstr("claims 4294967295 bytes"));
  EXPECT_THAT(refusal_of("CUPL\1\0\2\0\1\0\0\0x"s), HasSubstr("left over"));
}

TEST(Wire, OnlyTheLeaderMaySendALargeMessage) {
  const std::string megabyte_frame = "CUPL\1\0\4\0\0\0\x10\0"s;
  EXPECT_EQ(refusal_of(megabyte_frame, true), "(no error)");
  EXPECT_THAT(refusal_of(megabyte_frame, false), HasSubstr("the limit is 4096"));
}

TEST(Wire, APeersTextCannotSteerATerminal) {
  Decoder decoder(false);
  decoder.feed(encode(Stop{"a\x1b[2Jb"}));
  EXPECT_EQ(std::get<Stop>(decoder.next().value()).failure, "a?[2Jb");
}

RC_GTEST_PROP(Wire, DeliversTheSameFramesHoweverTheStreamIsCut,
              (const std::vector<std::string>& deltas)) {
  Bytes stream;
  for (const std::string& delta : deltas) {
    const Bytes bytes = encode(Frame{0, bytes_of(delta)});
    stream.insert(stream.end(), bytes.begin(), bytes.end());
  }
  Decoder decoder(true);
  std::size_t delivered = 0;
  for (std::span<const std::byte> rest = stream; !rest.empty();) {
    const auto count = *rc::gen::inRange<std::size_t>(1, rest.size() + 1);
    decoder.feed(rest.first(count));
    rest = rest.subspan(count);
    while (const auto message = decoder.next()) {
      const bool same = std::get<Frame>(*message).delta == bytes_of(deltas.at(delivered++));
      RC_ASSERT(same);
    }
  }
  RC_ASSERT(delivered == deltas.size());
}

}  // namespace
}  // namespace cupola::net
