# Takes the C++ standard from Trilinos, and refuses a Trilinos that Stroma cannot serve.

if(Trilinos_CXX_STANDARD GREATER CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD ${Trilinos_CXX_STANDARD})
elseif(Trilinos_VERSION VERSION_GREATER_EQUAL 17 AND CMAKE_CXX_STANDARD LESS 20)
  set(CMAKE_CXX_STANDARD 20)
endif()

foreach(device CUDA HIP SYCL)
  if(device IN_LIST Kokkos_DEVICES OR Kokkos_ENABLE_${device} OR device IN_LIST Trilinos_TPL_LIST)
    # Stroma's kernels read and write Tpetra's vectors through plain pointers.
    include(CheckCXXSourceCompiles)
    set(CMAKE_REQUIRED_LIBRARIES Stroma::trilinos)
    check_cxx_source_compiles("
      #include <Tpetra_Map.hpp>
      static_assert(std::is_same_v<Tpetra::Map<>::node_type::memory_space, Kokkos::HostSpace>);
      int main() {}" STROMA_NODE_IS_ON_THE_HOST)
    unset(CMAKE_REQUIRED_LIBRARIES)
    if(NOT STROMA_NODE_IS_ON_THE_HOST)
      message(FATAL_ERROR "The default node of this Trilinos keeps its vectors on a ${device} device. "
                          "Stroma needs one whose default node is Serial or OpenMP.")
    endif()
  endif()
endforeach()
