cupola_module(net
  src/lock/follower.cpp
  src/lock/leader.cpp
  src/transport/address.cpp
  src/transport/cluster.cpp
  src/transport/transport.cpp
  src/wire/wire.cpp)
target_include_directories(cupola_net SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
target_link_libraries(cupola_net PRIVATE spdlog::spdlog Threads::Threads)
