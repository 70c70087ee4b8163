cupola_module(net
  src/cluster/cluster.cpp
  src/cluster/door.cpp
  src/cluster/links.cpp
  src/cluster/visit.cpp
  src/content/store.cpp
  src/host/cigi_decode.cpp
  src/host/cigi_encode.cpp
  src/host/datagram.cpp
  src/host/dis.cpp
  src/host/flight_data.cpp
  src/host/osc.cpp
  src/host/tracking.cpp
  src/lock/election.cpp
  src/lock/following.cpp
  src/lock/leading.cpp
  src/lock/lock.cpp
  src/lock/roles.cpp
  src/transport/addresses.cpp
  src/transport/channel.cpp
  src/transport/sockets.cpp
  src/trust/key.cpp
  src/trust/tls.cpp
  src/wire/wire.cpp)
target_compile_definitions(cupola_net PRIVATE ASIO_NO_DEPRECATED CUPOLA_VERSION="${PROJECT_VERSION}")
target_include_directories(cupola_net SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
target_link_libraries(cupola_net
  PUBLIC glm::glm
  PRIVATE OpenSSL::SSL spdlog::spdlog Threads::Threads PkgConfig::lo)
