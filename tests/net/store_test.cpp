#include "cupola/net/store.hpp"

#include <atomic>
#include <future>
#include <thread>

#include <gmock/gmock.h>

#include "support/scratch.hpp"

namespace cupola::net {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using testing::HasSubstr;

class Cache : public testing::Test {
 protected:
  /// A thousand bytes at a time. It counts them, and fails from `limit` on.
  Store::Supply supply(std::uint64_t limit = UINT64_MAX, char letter = 'a') {
    return [=, this](std::uint64_t offset) {
      if (offset >= limit) throw std::runtime_error("the link broke");
      supplied += 1000;
      return Bytes(1000, static_cast<std::byte>(letter));
    };
  }

  std::ptrdiff_t entries() const {
    return std::distance(fs::directory_iterator(file.parent_path()), {});
  }

  test::Scratch scratch;
  Store store{scratch / "cache"};
  FileId id = identify(scratch.write("source", std::string(1'000'000, 'a')));
  fs::path file = store.path_of(id.digest);
  std::atomic<std::uint64_t> supplied = 0;
};

TEST_F(Cache, NamesAFileByItsSha256) {
  store.add(scratch / "source", id);
  // The digest of a million a's, from FIPS 180-2.
  EXPECT_EQ(file.filename(), "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0");
  EXPECT_EQ(test::contents(file), test::contents(scratch / "source"));
}

TEST_F(Cache, ABrokenTransferLeavesNoFileAndIsResumed) {
  EXPECT_THROW(store.receive(id, supply(600'000)), std::runtime_error);
  EXPECT_FALSE(fs::exists(file));
  store.receive(id, supply());
  EXPECT_EQ(supplied, 1'000'000U);
  EXPECT_TRUE(store.has(id));
  EXPECT_EQ(entries(), 1);
}

TEST_F(Cache, WrongBytesAreRefusedAndDamagedOnesReplaced) {
  EXPECT_THAT(test::error_of([&] { store.receive(id, supply(UINT64_MAX, 'b')); }),
              HasSubstr("not those that were announced"));
  EXPECT_EQ(entries(), 0);
  EXPECT_THROW(store.receive(id, supply(5000, 'b')), std::runtime_error);
  scratch.write(file, std::string(1'000'000, 'c'));
  EXPECT_FALSE(store.has(id));
  store.receive(id, supply());
  EXPECT_EQ(test::contents(file), test::contents(scratch / "source"));
}

TEST_F(Cache, SeveralNodesOnOneMachineFetchAFileOnce) {
  std::vector<std::future<void>> nodes(4);
  for (auto& node : nodes) {
    node = std::async(std::launch::async, [&] {
      Store(scratch / "cache").receive(id, [&](std::uint64_t offset) {
        if (offset == 0) std::this_thread::sleep_for(50ms);
        return supply()(offset);
      });
    });
  }
  for (auto& node : nodes) node.get();
  EXPECT_EQ(supplied, 1'000'000U);
  EXPECT_TRUE(store.has(id));
}

TEST_F(Cache, NothingIsWrittenThroughALinkOrBeyondTheDisk) {
  fs::create_symlink(scratch.write("precious", "mine"), file.string() + ".part");
  EXPECT_THROW(store.receive(id, supply()), std::runtime_error);
  EXPECT_EQ(test::contents(scratch / "precious"), "mine");
  EXPECT_THAT(test::error_of([&] {
                store.receive({{}, UINT64_MAX}, supply());
              }),
              HasSubstr("MiB free"));
  EXPECT_EQ(supplied, 0U);
}

TEST_F(Cache, OnlyItsOwnLongUnusedFilesAreCleared) {
  store.add(scratch / "source", id);
  const fs::path notes = scratch.write(file.parent_path() / "notes.txt", "mine");
  const auto age = [&](int days) {
    for (const fs::path& path : {file, notes})
      fs::last_write_time(path, fs::file_time_type::clock::now() - days * 24h);
    return Store(scratch / "cache").has(id);
  };
  EXPECT_TRUE(age(31)) << "a show is still using the cache";
  store = Store(scratch / "another");
  EXPECT_TRUE(age(29));
  EXPECT_FALSE(age(31));
  EXPECT_TRUE(fs::exists(notes));
}

}  // namespace
}  // namespace cupola::net
