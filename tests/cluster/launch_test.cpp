#include <algorithm>
#include <csignal>

#include <fmt/core.h>
#include <unistd.h>

#include "end_to_end/show.hpp"
#include "support/sanitizers.hpp"

namespace cupola::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

/// A real sshd on loopback, which lets in this user with a key made for the test.
class Ssh : public testing::Test {
 protected:
  void SetUp() override {
    for (const char* key : {"host_key", "user_key"})
      ASSERT_EQ(Process({"ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", scratch / key})
                    .wait()
                    .status,
                0);
    // Run as root, sshd insists on this directory, which its service would make.
    if (geteuid() == 0) fs::create_directories("/run/sshd");
    const std::uint16_t port = free_port();
    const std::string here = scratch / "";
    // Its nodes inherit nothing, and their logs may be cut off, so they report to files.
    fs::create_directory(scratch / "reports");
    std::string environment;
    for (const std::string& entry : sanitizer_environment("log_path=" + here + "reports/asan"))
      environment += " \"" + entry + '"';
    const fs::path settings =
        scratch.write("sshd_config",
                      fmt::format("ListenAddress 127.0.0.1:{1}\nHostKey {0}host_key\nPidFile none\n"
                                  "AuthorizedKeysFile {0}user_key.pub\nStrictModes no\nUsePAM no\n"
                                  "SetEnv XDG_CACHE_HOME={0}remote-cache{2}\n",
                                  here, port, environment));
    // The ports of both hosts are the test's own. Nothing listens on the second.
    scratch.write(
        "ssh_config",
        fmt::format(
            "Host unplugged\nPort {2}\nHost *\nHostName 127.0.0.1\nPort {1}\n"
            "IdentityFile {0}user_key\nIdentitiesOnly yes\nIdentityAgent none\nLogLevel ERROR\n"
            "UserKnownHostsFile {0}known_hosts\nStrictHostKeyChecking accept-new\n",
            here, port, free_port()));
    server.emplace(Words{"/usr/sbin/sshd", "-D", "-e", "-f", settings});
    ASSERT_TRUE(server->logs("Server listening")) << server->err();
  }

  /// The nodes are sshd's, so they would outlive a test that fails.
  void TearDown() override {
    run_cupola({"stop", troupe.rig()});
    EXPECT_TRUE(eventually([&] { return pid_of("") == 0; }));
    if (!server) return;
    for (const fs::directory_entry& report : fs::directory_iterator(scratch / "reports"))
      expect_no_sanitizer_report(contents(report.path()));
  }

  Words via_ssh(const std::string& command) const {
    return cupola({command, troupe.rig(), "--ssh-config", scratch / "ssh_config"});
  }
  Words launch() const {
    return via_ssh("launch") + troupe.options() + Words{"--scene", troupe.scene()};
  }

  void edit_rig(std::string_view from, std::string_view to) const {
    scratch.write(troupe.rig(), replaced(contents(troupe.rig()), from, to));
  }

  /// The process of this test's node, known by the rig's path on its command line.
  pid_t pid_of(const std::string& node) const {
    for (const auto& entry : fs::directory_iterator("/proc")) {
      const std::string command = contents(entry.path() / "cmdline");
      if (command.starts_with(CUPOLA_PROGRAM) && command.find(troupe.rig()) != std::string::npos &&
          command.find("--node=" + node) != std::string::npos) {
        return std::stoi(entry.path().filename());
      }
    }
    return 0;
  }

  Troupe troupe{3};
  const Scratch& scratch = troupe.scratch;
  std::optional<Process> server;
};

TEST_F(Ssh, LaunchStartsRestartsAndStopsEveryNodeAndMergesTheirLogs) {
  Process launcher(launch());
  ASSERT_TRUE(troupe.all_in_lock()) << launcher.err();
  const pid_t first = pid_of("a");
  ASSERT_NE(first, 0);
  EXPECT_EQ(contents(fmt::format("/proc/{}/cmdline", first)).find("cluster.key"),
            std::string::npos);
  // It can only come back if the rig, the scene and the key are all sent to it.
  for (const fs::path& file : {troupe.scene(), troupe.rig(), scratch / "cluster.key"})
    fs::rename(file, file.string() + ".away");
  fs::remove_all(scratch / "remote-cache/cupola/sha256");
  kill(first, SIGKILL);
  EXPECT_TRUE(launcher.logs("b warning: this node leads"));
  EXPECT_TRUE(launcher.logs("c info: following node \"b\""));
  EXPECT_TRUE(troupe.all_in_lock());
  for (const fs::path& file : {troupe.scene(), troupe.rig(), scratch / "cluster.key"})
    fs::rename(file.string() + ".away", file);
  kill(-launcher.pid(), SIGINT);
  EXPECT_EQ(launcher.wait().status, 0) << launcher.err();
  EXPECT_EQ(pid_of(""), 0);
  EXPECT_EQ(troupe.inconsistency(), "");
}

TEST_F(Ssh, StatusAndStopWorkFromAnotherTerminal) {
  Process launcher(launch());
  ASSERT_TRUE(troupe.all_in_lock()) << launcher.err();
  const auto status = nlohmann::json::parse(run_cupola({"status", troupe.rig(), "--json"}).out);
  EXPECT_EQ(status.at("leader"), "a");
  EXPECT_EQ(status.at("nodes").at(2).at("role"), "following");
  EXPECT_GT(status.at("nodes").at(2).at("frame"), 4);
  EXPECT_THAT(run_cupola({"status", troupe.rig()}).out,
              testing::ContainsRegex("\nb +following +a +1 "));
  EXPECT_EQ(run_cupola({"stop", troupe.rig(), "--insecure"}).status, 2);
  EXPECT_EQ(run_cupola({"stop", troupe.rig()}).out, "The show has stopped.\n");
  EXPECT_EQ(launcher.wait().status, 0) << launcher.err();
  EXPECT_EQ(run_cupola({"status", troupe.rig()}).status, 1);
}

TEST_F(Ssh, TheShowStartsWithoutAMachineThatIsOffAndOutlivesItsLauncher) {
  edit_rig("name = 'b'\n", "name = 'b'\nssh = 'unplugged'\n");
  Process launcher(launch());
  ASSERT_TRUE(troupe.in_lock({0, 2})) << launcher.err();
  EXPECT_THAT(launcher.err(), AllOf(HasSubstr("b: ssh: connect to host"),
                                    HasSubstr(R"(node "b" cannot be started through SSH)")));
  kill(launcher.pid(), SIGKILL);
  launcher.wait();
  EXPECT_TRUE(troupe.in_lock({0, 2}));
  EXPECT_EQ(run_cupola({"stop", troupe.rig()}).out, "The show has stopped.\n");
}

TEST_F(Ssh, NodesThatSshHasLostAreLeftRunningAndStillStopOnCtrlC) {
  Process launcher(launch());
  ASSERT_TRUE(troupe.all_in_lock()) << launcher.err();
  const pid_t leader = pid_of("a");
  for (const pid_t ssh : launcher.children()) kill(ssh, SIGKILL);
  EXPECT_TRUE(launcher.logs(R"(node "a" is still running)"));
  EXPECT_EQ(pid_of("a"), leader);
  kill(launcher.pid(), SIGINT);
  EXPECT_EQ(launcher.wait().status, 0);
  EXPECT_TRUE(eventually([&] { return pid_of("") == 0; }));
}

TEST_F(Ssh, NamesAndPathsStayTextInTheRemoteCommand) {
  const std::string odd = R"(it's "a" $(exit 3) `x`; !y *)";
  const fs::path place = scratch / (odd + " \\ \n.");
  const fs::path rig = scratch.write(place / "rig.toml", "[[node]]\nname = '''" + odd + "'''");
  fs::create_symlink(CUPOLA_PROGRAM, place / "cupola");
  const Outcome outcome =
      run_cupola({"launch", rig, "--ssh-config", scratch / "ssh_config", "--frames=2", "--program",
                  place / "cupola", "--stats", place, "--scene",
                  scratch.write(place / "scene.toml", light_scene_text)});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(statistics(place / (odd + ".jsonl")).size(), 2U);

  edit_rig("name = 'b'\n", "name = 'b'\nssh = '-oProxyCommand=true'\n");
  EXPECT_THAT(Process(launch()).wait().err, HasSubstr("is not a destination for SSH"));
}

TEST_F(Ssh, TheDoctorExaminesEachMachineAndNamesWhatIsWrong) {
  const Words doctor = via_ssh("doctor") + Words{"--headless"};
  const Outcome sound = Process(doctor + Words{"--json"}).wait();
  ASSERT_EQ(sound.status, 0) << sound.out << sound.err;
  const auto nodes = nlohmann::json::parse(sound.out).at("nodes");
  ASSERT_EQ(nodes.size(), 3U);
  for (const auto& node : nodes) {
    EXPECT_EQ(node.at("reachable"), true);
    EXPECT_THAT(run_cupola({"--version"}).out,
                testing::StartsWith("cupola " + node.at("version").get<std::string>() + '\n'));
    EXPECT_THAT(node.at("gl_version").get<std::string>(), testing::StartsWith("4."));
    EXPECT_GT(node.at("round_trip_ms"), 0);
  }

  edit_rig("name = 'b'\n", "name = 'b'\nssh = 'unplugged'\n");
  const Outcome unplugged = Process(doctor).wait();
  EXPECT_EQ(unplugged.status, 1);
  EXPECT_THAT(unplugged.out, AllOf(HasSubstr("a: ready"), HasSubstr("b: NOT READY"),
                                   HasSubstr("Connection refused")));
  const fs::path other = scratch.write("other", "#!/bin/sh\necho 'cupola:version 9.9'\n");
  fs::permissions(other, fs::perms::owner_all);
  EXPECT_THAT(Process(doctor + Words{"--program", other}).wait().out,
              HasSubstr("it has Cupola 9.9"));
}

TEST(Ranks, UnderOpenMpiEachProcessIsTheNodeOfItsRank) {
  const Troupe troupe(3);
  const auto mpirun = [&](const char* count) {
    // It starts only local processes, and its own messages stay on loopback too.
    return Process(Words{"mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
                         "--host", "localhost:4", "--mca", "oob_tcp_if_include", "lo", "-n",
                         count} +
                   cupola({"run", troupe.rig(), "--scene", troupe.scene(), "--frames=10",
                           "--fixed-step"}) +
                   troupe.options())
        .wait();
  };
  const Outcome outcome = mpirun("3");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  for (std::size_t node = 0; node < 3; ++node) EXPECT_EQ(troupe.presented(node).size(), 10U);
  EXPECT_EQ(troupe.inconsistency(), "");
  EXPECT_THAT(mpirun("4").err, HasSubstr("it has 3 nodes, but 4 processes"));
}

TEST(Ranks, ATaskOfSrunTakesItsOwnNodeAndABatchScriptAllThatAreHere) {
  const Troupe troupe(2);
  const Words command = cupola({"run", troupe.rig(), "--scene", troupe.scene()}) + troupe.options();
  {
    Process task(command, {"SLURM_PROCID=1", "SLURM_NTASKS=2", "SLURM_STEP_NUM_TASKS=2"});
    ASSERT_TRUE(task.logs("b info: waiting for the leader"));
    EXPECT_EQ(task.children().size(), 1U);
    kill(task.pid(), SIGTERM);
    EXPECT_EQ(task.wait().status, 0);
  }
  const Process script(command, {"SLURM_PROCID=0", "SLURM_NTASKS=2"});
  EXPECT_TRUE(troupe.all_in_lock());
}

TEST(Systemd, AcceptsTheUnit) {
  const Scratch scratch;
  const fs::path unit = scratch.write(
      "cupola@dome.service", replaced(contents(project_file("tools/systemd/cupola@.service")),
                                      "=cupola ", "=" CUPOLA_PROGRAM " "));
  const Outcome outcome = Process({"systemd-analyze", "verify", "--man=no", unit}).wait();
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, testing::Not(HasSubstr("cupola")));
}

}  // namespace
}  // namespace cupola::test
