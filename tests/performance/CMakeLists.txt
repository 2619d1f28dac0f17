stroma_add_program(stroma-benchmark Benchmark.cpp Cylinder.cpp Electrode.cpp Kernels.cpp PeerMeshes.cpp Plates.cpp
                   Quench.cpp Race.cpp Scaling.cpp Shapes.cpp Square.cpp Traffic.cpp)

find_package(deal.II 9.4 QUIET)
if(deal.II_FOUND)
  # Built as deal.II builds its users' programs, and for this processor.
  add_library(peer STATIC PeerDealII.cpp PeerElectrode.cpp PeerFlow.cpp)
  target_include_directories(peer SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS})
  separate_arguments(peer_flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_RELEASE}")
  target_compile_options(peer PRIVATE ${peer_flags} -O3 -march=native)
  target_link_libraries(peer PRIVATE ${DEAL_II_LIBRARIES_RELEASE})
else()
  message(WARNING "deal.II is not found, so the benchmark has no peer to compare with.")
  add_library(peer STATIC PeerMissing.cpp)
endif()
target_link_libraries(stroma-benchmark PRIVATE peer)
target_compile_definitions(stroma-benchmark PRIVATE STROMA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
set_target_properties(stroma-benchmark PROPERTIES ENABLE_EXPORTS ON) # for Traffic.cpp's MPI calls
