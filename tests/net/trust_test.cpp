#include <deque>

#include "cupola/net/visit.hpp"

#include "cluster/door.hpp"
#include "net/three_nodes.hpp"
#include "transport/channel.hpp"

namespace cupola::net {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using test::operator+;  // NOLINT(misc-unused-using-decls): clang-tidy 14 misses operators.
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using Trust = ThreeNodes;

std::string text_of(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

TEST(Key, AFileOfTheFirstFormatOpensHoweverItsLinesEnd) {
  const std::string digits = "000102030405060708090a0b0c0d0e0f101112131415161718191A1B1C1D1E1F";
  for (const std::string& text : {"cupola-key 1\n" + digits + '\n', "cupola-key 1\r\n" + digits}) {
    for (std::size_t i = 0; i < 32; ++i) EXPECT_EQ(parse_key(text).secret[i], i);
  }
  for (const std::string& text :
       {digits, "cupola-key 2\n" + digits, "cupola-key 1\n" + digits.substr(1),
        "cupola-key 1\n-" + digits.substr(1), "cupola-key 1\n" + digits + "\nx"}) {
    EXPECT_THAT(test::error_of([&] { (void)parse_key(text); }),
                AllOf(Not("(no error)"), Not(HasSubstr("0102"))));
  }
  const Key key = generate_key();
  EXPECT_EQ(parse_key(format_key(key)), key);
  EXPECT_NE(generate_key(), key);
}

TEST(Tls, NothingCanBeReadOrReplayedOffTheWire) {
  const std::optional<TlsContext> tls(generate_key());
  Channel caller(tls, Hello{});
  Channel called(tls, {});
  caller.send(std::make_shared<Bytes>(encode(Stop{"a secret"})));
  std::vector<Bytes> overheard;
  for (int turn = 0; turn < 3; ++turn) {
    Channel& from = turn % 2 == 0 ? caller : called;
    const auto bytes = from.outgoing();
    (turn % 2 == 0 ? called : caller).receive(overheard.emplace_back(bytes.begin(), bytes.end()));
    from.sent(bytes.size());
    EXPECT_THAT(text_of(overheard.back()), AllOf(Not(HasSubstr("secret")), Not(HasSubstr("CUPL"))));
  }
  EXPECT_TRUE(called.next());
  EXPECT_EQ(std::get<Stop>(called.next().value()).failure, "a secret");
  Channel fooled(tls, {});
  fooled.receive(overheard[0]);
  EXPECT_THROW(fooled.receive(overheard[2]), detail::Malformed);
}

TEST_F(Trust, OpenSslsOwnClientGetsTls13WithTheKeyAndNothingOlder) {
  const StandIn node(settings.roster, 0);
  const test::Words command{"openssl",
                            "s_client",
                            "-brief",
                            "-psk_identity",
                            "cupola:",
                            "-psk",
                            format_key(*settings.roster.key).substr(13, 64),
                            "-connect",
                            "127.0.0.1:" + std::to_string(settings.roster.members[0].port)};
  const test::Outcome outcome = test::Process(command).wait();
  EXPECT_EQ(outcome.status, 0);
  // Which curve the ephemeral key is on is for the machine's OpenSSL configuration to say.
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("TLSv1.3"), HasSubstr("Server Temp Key: ")));
  EXPECT_NE(test::Process(command + test::Words{"-tls1_2"}).wait().status, 0);
}

TEST_F(Trust, AServerWithACertificateInPlaceOfTheKeyIsToldNothing) {
  const test::Scratch scratch;
  const std::string pem = scratch / "own.pem";
  ASSERT_EQ(test::Process({"openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj",
                           "/CN=a", "-keyout", pem + ".key", "-out", pem})
                .wait()
                .status,
            0);
  const test::Process impostor({"openssl", "s_server", "-www", "-cert", pem, "-key", pem + ".key",
                                "-accept",
                                "127.0.0.1:" + std::to_string(settings.roster.members[0].port)});
  ASSERT_TRUE(
      test::eventually([&] { return test::Socket().connect_to(settings.roster.members[0].port); }));
  EXPECT_THAT(test::error_of([&] { Visit(settings.roster, 0); }),
              HasSubstr("certificate verify failed"));
}

TEST_F(Trust, ANodeWithAnotherKeyOrNoneOrAnotherRosterIsRefusedByName) {
  const Roster right = settings.roster;
  Roster longer = right;
  longer.members.push_back({"d", "127.0.0.1", test::free_port()});
  const auto leader = start(0);
  for (const auto& [roster, why] : {std::pair(Roster{right.members, generate_key()}, "keys differ"),
                                    {{right.members, {}}, "one has a key and the other has none"},
                                    {longer, "rigs list other nodes"}}) {
    settings.roster = roster;
    EXPECT_THAT(start(2).get(),
                AllOf(HasSubstr(R"(node "c" is refused by node "a")"), HasSubstr(why)));
  }
  interrupted = true;
}

TEST_F(Trust, ANodeWithAKeyDoesNotJoinAClusterWithout) {
  const StandIn open({settings.roster.members, {}}, 0);
  EXPECT_THAT(start(1).get(), HasSubstr("one has a key and the other has none"));
}

TEST_F(Trust, ACallThatIsRelayedToAnotherNodeIsRefused) {
  const StandIn open({settings.roster.members, {}}, 1);
  const test::Socket relay;
  ASSERT_TRUE(relay.connect_to(settings.roster.members[1].port));
  relay.send(text_of(encode(hello_from(settings.roster, "c", 0))));
  EXPECT_THAT(relay.receive_all(), HasSubstr("the call was for another node"));
}

TEST_F(Trust, AnotherProtocolVersionIsNamed) {
  const StandIn node({settings.roster.members, {}}, 0);
  const test::Socket old;
  ASSERT_TRUE(old.connect_to(settings.roster.members[0].port));
  old.send("CUPL\1\0\1\0\x15\0\0\0\1\0\0\0b"s + std::string(16, '\0'));
  EXPECT_THAT(old.receive_all(), HasSubstr("protocol version 1, and this program version 3"));
}

TEST_F(Trust, StrangersGetNoStateAndKeepNeitherAFrameNorANodeWaiting) {
  settings.policy.start_wait = 0s;
  const auto first = std::array{start(0), start(1)};
  ASSERT_TRUE(test::eventually([&] { return in_lock == 2; }));
  // More than the door has room for. Most say nothing.
  std::deque<test::Socket> strangers(400);
  for (const test::Socket& stranger : strangers)
    EXPECT_TRUE(stranger.connect_to(settings.roster.members[0].port));
  Channel half_shaken(std::optional<TlsContext>(generate_key()), Hello{});
  const std::array garbage{"GET / HTTP/1.1\r\n\r\n"s,      "CUP"s,
                           std::string(100'000, '\x16'),   text_of(half_shaken.outgoing()),
                           text_of(encode(Hello{"c", 0})), text_of(encode(Stop{})),
                           text_of(encode(Ask{}))};
  for (std::size_t i = 0; i < garbage.size(); ++i) strangers[399 - i].send(garbage[i]);
  const auto late = start(2);
  EXPECT_TRUE(all_show_more());
  // A refusal is a line of text. Anything with state in it would be longer.
  for (const test::Socket& stranger : strangers)
    EXPECT_LT(stranger.receive_all().size(), delta_bytes);
  EXPECT_TRUE(all_show_more());
  interrupted = true;
}

}  // namespace
}  // namespace cupola::net
