#include <csignal>

#include <fmt/core.h>

#include "console/web.hpp"

namespace cupola::test {
namespace {

using testing::HasSubstr;

bool is_black(const Picture& picture) { return number_in(picture) == -1; }

class Console : public testing::Test {
 protected:
  bool start(Troupe& troupe, std::size_t nodes, const Words& more = {}) const {
    for (std::size_t i = 0; i < nodes; ++i)
      troupe.start(i, Words{"--scene", troupe.scene(), "--console", web.address()} + more);
    return troupe.all_in_lock() && web.comes_to("/leader", "a");
  }

  std::string raw(const std::string& request) const {
    const Socket socket;
    if (!socket.connect_to(web.port)) return "(no connection)";
    socket.send(request);
    return socket.receive_all();
  }

  Web web;
};

TEST_F(Console, CommandsReachEveryNodeOutlastTheLeaderAndAreRecorded) {
  Troupe troupe(3);
  const fs::path recording = troupe.scratch / "show.rec";
  ASSERT_TRUE(start(troupe, 3, {"--record", recording}));
  EXPECT_TRUE(web.shows("c", std::not_fn(is_black)));
  const json answer =
      web.post("/api/command", R"({"blackout": true, "transport": "pause", "seek": 42})").parsed();
  EXPECT_EQ(answer.at("blackout"), true);
  for (const char* output : {"a", "b", "c"}) EXPECT_TRUE(web.shows(output, is_black));

  troupe.signal(0, SIGKILL);
  ASSERT_TRUE(web.comes_to("/leader", "b"));
  ASSERT_TRUE(web.comes_to("/nodes/2/in_lock", true));
  const json status = web.status();
  EXPECT_EQ(status.at("blackout"), true);
  EXPECT_EQ(status.at("show_time"), 42);
  EXPECT_EQ(status.at("nodes")[0].at("in_lock"), false);
  web.post("/api/command", R"({"blackout": false})");
  EXPECT_TRUE(web.shows("c", std::not_fn(is_black)));
  EXPECT_EQ(troupe.inconsistency(), "");

  const fs::path rig = troupe.scratch.write(
      "one.toml", "output = [{ name = 'o', type = 'frustum', horizontal = 90, size = [32, 32] }]");
  ASSERT_EQ(run_cupola({"replay", recording, rig, "--headless", "--speed=1000", "--capture",
                        troupe.scratch / "out"})
                .status,
            0);
  EXPECT_TRUE(is_black(read_png(troupe.scratch / "out/o.png")));
}

TEST_F(Console, OtherSitesOversizedRequestsAndSlowClientsGetNowhere) {
  Troupe troupe(1);
  const std::string token = "correct-horse-battery";
  web.headers["Authorization"] = "Bearer " + token;
  ASSERT_TRUE(start(troupe, 1, {"--console-token", troupe.scratch.write("token", token + "\r\n")}));
  const std::string blackout = R"({"blackout": true})";
  const auto with = [&](const std::string& name, const std::string& value) {
    Web other = web;
    other.headers[name] = value;
    return other.post("/api/command", blackout).status;
  };
  EXPECT_EQ(with("Authorization", "Bearer correct-horse-batter"), 401);
  EXPECT_EQ(Web{web.port}.get("/api/status").status, 401);
  EXPECT_EQ(Web{web.port}.get("/").status, 200);
  EXPECT_EQ(with("Origin", "http://other.example"), 403);
  EXPECT_EQ(with("Origin", "null"), 403);
  EXPECT_EQ(with("Host", fmt::format("other.example:{}", web.port)), 403);
  EXPECT_EQ(with("Content-Encoding", "gzip"), 411);
  EXPECT_EQ(web.post("/api/command", blackout, "text/plain").status, 415);
  EXPECT_EQ(web.post("/api/command", blackout + std::string(70'000, ' ')).status, 413);
  EXPECT_THAT(raw("GET /" + std::string(40'000, 'a')), HasSubstr(" 431 "));
  EXPECT_THAT(raw("GET /../../etc/passwd HTTP/1.1\r\nHost: localhost\r\n\r\n"), HasSubstr(" 404 "));
  for (const auto& [body, message] : std::vector<std::pair<std::string, std::string>>{
           {R"({"blackot": true})",
            R"(unknown key "blackot" in the command. Did you mean "blackout"?)"},
           {R"({"blackout": true, "brightness": 2})", "brightness"},
           {R"({"cue": "x\n"})", "no cue is called"},
           {"{\"a\":" + std::string(20'000, '[') + std::string(20'000, ']') + '}',
            "nested too deeply"},
           {"{\"a\":" + std::string(32'700, '[') + std::string(32'700, ']') + R"(,"b":1})",
            "nested too deeply"},
           {"[1]", "JSON object"},
           {"{", "not JSON"}}) {
    const Answer answer = web.post("/api/command", body);
    EXPECT_EQ(answer.status, 400);
    EXPECT_THAT(answer.parsed().at("error"), HasSubstr(message));
  }
  EXPECT_EQ(web.status().at("blackout"), false);

  std::deque<Socket> idle(200);
  for (const Socket& socket : idle) {
    ASSERT_TRUE(socket.connect_to(web.port));
    socket.send("GET /api/status HTTP/1.1\r\nHo");
  }
  EXPECT_EQ(with("Origin", "http://" + web.address()), 200);
  EXPECT_TRUE(troupe.all_in_lock());
  EXPECT_THAT(troupe[0].err(), testing::Not(HasSubstr(token)));
  troupe.signal(0, SIGINT);
  EXPECT_EQ(troupe[0].wait().status, 0);
}

TEST_F(Console, BeyondLoopbackItNeedsATokenAndSoDoesOsc) {
  const Network network(1);
  Troupe troupe(1, &network);
  const std::string host = Network::address_of(0);
  const Outcome refused =
      Process(network.on(0) + cupola({"run", troupe.rig(), "--headless", "--insecure", "--console",
                                      host + ":8080"}))
          .wait();
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("needs a token"));

  Process& node = troupe.start(
      0, Words{"--scene", troupe.scene(), "--console", host + ":8080", "--osc", host + ":9000"});
  ASSERT_TRUE(node.logs("OSC is heard"));
  const std::string token = node.err().substr(node.err().find("#token=") + 7, 32);
  const auto get = [&](const std::string& given) {
    return Process(network.on(0) + Words{"curl", "-s", "--noproxy", "*", "-H",
                                         "Authorization: Bearer " + given,
                                         host + ":8080/api/status"})
        .wait()
        .out;
  };
  const auto send = [&](const Words& message) {
    Process(network.on(0) + Words{"oscsend", host, "9000"} + message).wait();
  };
  EXPECT_THAT(get(""), HasSubstr("token is missing or wrong"));
  send({"/cupola/blackout", "T"});
  EXPECT_TRUE(node.logs("does not have the token"));
  send({"/cupola/" + token + "/pattern/grid"});
  EXPECT_TRUE(
      eventually([&] { return get(token).find(R"("pattern":"grid")") != std::string::npos; }));
  EXPECT_THAT(get(token), HasSubstr(R"("blackout":false)"));
}

TEST_F(Console, ARigOnOneMachineTakesTheUsualKeyAndLogsAnAddressThatATabletCanOpen) {
  const Network network(1);
  const Scratch home;
  const Words settings{"XDG_CONFIG_HOME=" + (home / "settings").string()};
  const Words command =
      network.on(0) + cupola({"run", "desktop", "--scene", home.write("s.toml", "sky = {}"),
                              "--headless", "--scale=0.05", "--console", "0.0.0.0:8080"});
  EXPECT_THAT(Process(command, settings).wait().err, HasSubstr("cupola keygen"));
  ASSERT_EQ(run_cupola({"keygen"}, settings).status, 0);
  EXPECT_TRUE(
      Process(command, settings).logs("http://" + Network::address_of(0) + ":8080/#token="));
}

TEST_F(Console, OscDrivesTheShow) {
  Troupe troupe(1);
  troupe.scratch.write(troupe.scene(),
                       "overlay = [{ name = 'title', text = 'a' }]\ncue = [{ name = 'first', hide "
                       "= 'title' }, { name = 'second', show = 'title' }]");
  const std::string port = std::to_string(free_port());
  ASSERT_TRUE(start(troupe, 1, {"--osc", "127.0.0.1:" + port}));
  ASSERT_TRUE(troupe[0].logs("OSC is heard"));
  const auto send = [&](const Words& message) {
    Process(Words{"oscsend", "127.0.0.1", port} + message).wait();
  };
  for (const auto& [message, pointer, value] : std::vector<std::tuple<Words, std::string, json>>{
           {{"/cupola/brightness", "ff", "0.25", "0.5"}, "/brightness", 0.25},
           {{"/cupola/blackout", "f", "1"}, "/blackout", true},
           {{"/cupola/cue", "s", "first"}, "/layers/0/visible", false},
           {{"/cupola/cue", "f", "2"}, "/layers/0/visible", true},
           {{"/cupola/transport/pause", "f", "1"}, "/playing", false},
           {{"/cupola/seek", "i", "77"}, "/show_time", 77},
           {{"/cupola/fog/visibility", "d", "900"}, "/weather/visibility", 900},
           {{"/cupola/command", "s", R"({"precipitation": {"snow": 0.5}})"},
            "/weather/snow",
            0.5}}) {
    send(message);
    EXPECT_TRUE(web.comes_to(pointer, value)) << message[0];
  }
  send({"/cupola/transport/play", "f", "0"});
  send({"/cupola/brightness", "s", "dim"});
  EXPECT_TRUE(troupe[0].logs(R"(an OSC message is skipped: "brightness" must be a number)"));
  EXPECT_EQ(web.status().at("playing"), false);
}

}  // namespace
}  // namespace cupola::test
