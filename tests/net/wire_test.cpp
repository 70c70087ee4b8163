#include "wire/wire.hpp"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "cupola/net/detail/bytes.hpp"

#include "fuzz/wire.hpp"
#include "support/scratch.hpp"

namespace cupola::net {
namespace {

using test::one_of_each;
using testing::HasSubstr;
using namespace std::string_literals;

Bytes bytes_of(const std::string& text) {
  const auto view = std::as_bytes(std::span(text));
  return {view.begin(), view.end()};
}

std::string refusal_of(const std::string& text, bool large_allowed = true) {
  Decoder decoder;
  if (large_allowed) decoder.allow_large();
  decoder.feed(bytes_of(text));
  return test::error_of([&] { (void)decoder.next(); });
}

TEST(Wire, IsLaidOutAsTheManualSays) {
  EXPECT_EQ(encode(Draw{258, 3, 4, 2.0, 5, {}, bytes_of("hi")}), bytes_of("CUPL\3\0\4\0\x27\0\0\0"
                                                                          "\2\1\0\0\0\0\0\0"
                                                                          "\3\0\0\0"
                                                                          "\4\0\0\0\0\0\0\0"
                                                                          "\0\0\0\0\0\0\0\x40"
                                                                          "\5\0\0\0"
                                                                          "\0"
                                                                          "\2\0\0\0hi"s));
  EXPECT_EQ(one_of_each().size(), std::variant_size_v<Message>);
}

TEST(Wire, NoMessageAppearsBeforeItsLastByte) {
  Decoder decoder;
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
      Decoder decoder;
      decoder.feed(bytes);
      EXPECT_THROW((void)decoder.next(), detail::Malformed);
    }
  }
}

TEST(Wire, WhatIsWrongWithAHeaderIsNamedAtOnce) {
  EXPECT_THAT(refusal_of("GET / HTTP/1.1\r\n"), HasSubstr("not Cupola's protocol"));
  EXPECT_THAT(refusal_of("CUPL\x09\0\1\0\0\0\0\0"s),
              HasSubstr("version 9, and this program version 3"));
  EXPECT_THAT(refusal_of("CUPL\3\0\x63\0\0\0\0\0"s), HasSubstr("type, 99, is unknown"));
  EXPECT_THAT(refusal_of("CUPL\3\0\4\0\xff\xff\xff\xff"s), HasSubstr("claims 4294967295 bytes"));
  EXPECT_THAT(refusal_of("CUPL\3\0\2\0\1\0\0\0x"s), HasSubstr("left over"));
}

TEST(Wire, OnlyANodeThatIsLetInMaySendALargeMessage) {
  const std::string megabyte_frame = "CUPL\3\0\4\0\0\0\x10\0"s;
  EXPECT_EQ(refusal_of(megabyte_frame, true), "(no error)");
  EXPECT_THAT(refusal_of(megabyte_frame, false), HasSubstr("the limit is 4096"));
}

TEST(Wire, APeersTextCannotSteerATerminal) {
  Decoder decoder;
  decoder.feed(encode(Stop{"a\x1b[2Jb"}));
  EXPECT_EQ(std::get<Stop>(decoder.next().value()).failure, "a?[2Jb");
}

TEST(Wire, ANodeOfTheFirstProtocolIsKnownByName) {
  Decoder decoder;
  decoder.feed(bytes_of("CUPL\1\0\1\0\x18\0\0\0\4\0\0\0left"s + std::string(16, '\0')));
  try {
    (void)decoder.next();
    FAIL();
  } catch (const Mismatch& mismatch) {
    EXPECT_EQ(mismatch.name(), "left");
  }
}

TEST(Wire, NoOneDamagedByteMakesANodeFailInAnyOtherWayThanByRefusing) {
  const Bytes sample = test::wire_sample();
  const std::size_t whole = test::feed_to_nodes(sample);
  EXPECT_GT(whole, std::variant_size_v<Message>);
  for (std::size_t at = 0; at < sample.size(); ++at) {
    for (const std::byte flip : {std::byte{1}, std::byte{0x80}, std::byte{0xFF}}) {
      Bytes damaged = sample;
      damaged[at] ^= flip;
      EXPECT_LE(test::feed_to_nodes(damaged), whole);
    }
  }
}

RC_GTEST_PROP(Wire, DeliversTheSameFramesHoweverTheStreamIsCut,
              (const std::vector<std::string>& deltas)) {
  Bytes stream;
  for (const std::string& delta : deltas) {
    const Bytes bytes = encode(Piece{bytes_of(delta)});
    stream.insert(stream.end(), bytes.begin(), bytes.end());
  }
  Decoder decoder;
  std::size_t delivered = 0;
  for (std::span<const std::byte> rest = stream; !rest.empty();) {
    const auto count = *rc::gen::inRange<std::size_t>(1, rest.size() + 1);
    decoder.feed(rest.first(count));
    rest = rest.subspan(count);
    while (const auto message = decoder.next()) {
      const bool same = std::get<Piece>(*message).bytes == bytes_of(deltas.at(delivered++));
      RC_ASSERT(same);
    }
  }
  RC_ASSERT(delivered == deltas.size());
}

}  // namespace
}  // namespace cupola::net
