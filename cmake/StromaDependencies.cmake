# Finds what Stroma links against and wraps Trilinos and MPI as the target Stroma::trilinos.
# The build and the installed package both read this file.

set(CMAKE_CXX_EXTENSIONS OFF) # Kokkos warns otherwise
find_package(Trilinos REQUIRED COMPONENTS Teuchos Tpetra Belos Ifpack2 Amesos2 Anasazi Stratimikos)
if(NOT MPI_CXX_COMPILER AND Trilinos_CXX_COMPILER MATCHES "/mpi[^/]*$")
  set(MPI_CXX_COMPILER ${Trilinos_CXX_COMPILER} CACHE FILEPATH "The MPI of Trilinos" FORCE)
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
find_package(pugixml REQUIRED)
find_package(yaml-cpp REQUIRED)

if(NOT TARGET Stroma::trilinos)
  add_library(Stroma::trilinos INTERFACE IMPORTED)
  if(TARGET Trilinos::all_selected_libs)
    target_link_libraries(Stroma::trilinos INTERFACE Trilinos::all_selected_libs)
  else()
    # Trilinos 13 names each third-party library once for every package that uses it.
    set(stroma_third_party ${Trilinos_TPL_LIBRARIES})
    list(REVERSE stroma_third_party)
    list(REMOVE_DUPLICATES stroma_third_party)
    list(REVERSE stroma_third_party)
    foreach(stroma_library ${stroma_third_party})
      if(IS_ABSOLUTE "${stroma_library}" AND NOT EXISTS "${stroma_library}")
        message(FATAL_ERROR "Trilinos links ${stroma_library}, which is missing. Debian's Trilinos "
                            "needs libptscotch-dev, but does not depend on it.")
      endif()
    endforeach()
    target_link_libraries(Stroma::trilinos INTERFACE ${Trilinos_LIBRARIES} ${stroma_third_party})
    target_include_directories(Stroma::trilinos INTERFACE ${Trilinos_INCLUDE_DIRS}
                                                          ${Trilinos_TPL_INCLUDE_DIRS})
  endif()
  target_link_libraries(Stroma::trilinos INTERFACE MPI::MPI_CXX)
endif()

# Without OpenMP there is one thread.
if(NOT TARGET Stroma::threads)
  find_package(Threads REQUIRED)
  find_package(OpenMP COMPONENTS CXX)
  add_library(Stroma::threads INTERFACE IMPORTED)
  target_link_libraries(Stroma::threads INTERFACE Threads::Threads)
  if(TARGET OpenMP::OpenMP_CXX)
    target_link_libraries(Stroma::threads INTERFACE OpenMP::OpenMP_CXX)
  endif()
endif()

if(NOT TARGET Stroma::yaml)
  add_library(Stroma::yaml INTERFACE IMPORTED)
  if(TARGET yaml-cpp::yaml-cpp)
    target_link_libraries(Stroma::yaml INTERFACE yaml-cpp::yaml-cpp)
  else()
    target_link_libraries(Stroma::yaml INTERFACE yaml-cpp)
  endif()
endif()
