# MUMPS and Scotch, as the target Stroma::optional. Stroma works without them: Skeleton's sparse
# system is then factored on one rank, and ranks take runs of consecutive elements.
# The build and the installed package both read this file.

# stroma_use_optional(NAME INCLUDE folder LIBRARIES library... WITHOUT consequence
#                     CHECKS requirement source [requirement source]...)
# Links a library if it is found and each source compiles and links, and sets STROMA_HAS_NAME.
# In a source, @ stands for a semicolon.
function(stroma_use_optional name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "INCLUDE;WITHOUT" "LIBRARIES;CHECKS")
  string(TOUPPER ${name} upper)
  set(STROMA_HAS_${upper} OFF PARENT_SCOPE)
  if("${arg_INCLUDE};${arg_LIBRARIES}" MATCHES "-NOTFOUND")
    message(STATUS "${name} is not found, so ${arg_WITHOUT}.")
    return()
  endif()
  set(file ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/Stroma${name}.cpp)
  while(arg_CHECKS)
    list(POP_FRONT arg_CHECKS requirement source)
    string(REPLACE "@" ";" source "${source}")
    file(WRITE ${file} "${source}\n")
    try_compile(STROMA_${upper}_WORKS ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/Stroma${name} ${file}
                CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${arg_INCLUDE}" CXX_STANDARD 17
                LINK_LIBRARIES ${arg_LIBRARIES} MPI::MPI_CXX)
    if(NOT STROMA_${upper}_WORKS)
      message(STATUS "${name} in ${arg_INCLUDE} is left out, as Stroma needs ${requirement}. So ${arg_WITHOUT}.")
      return()
    endif()
  endwhile()
  target_include_directories(Stroma::optional INTERFACE ${arg_INCLUDE})
  target_link_libraries(Stroma::optional INTERFACE ${arg_LIBRARIES})
  target_compile_definitions(Stroma::optional INTERFACE STROMA_HAS_${upper})
  set(STROMA_HAS_${upper} ON PARENT_SCOPE)
endfunction()

if(NOT TARGET Stroma::optional)
  add_library(Stroma::optional INTERFACE IMPORTED)
  set(STROMA_HAS_MUMPS OFF)
  set(STROMA_HAS_SCOTCH OFF)
  if(STROMA_USE_MUMPS)
    find_path(STROMA_MUMPS_INCLUDE dmumps_c.h)
    find_library(STROMA_MUMPS_LIBRARY dmumps)
    stroma_use_optional(MUMPS INCLUDE ${STROMA_MUMPS_INCLUDE} LIBRARIES ${STROMA_MUMPS_LIBRARY}
      WITHOUT "Skeleton's sparse system is factored on one rank"
      CHECKS "version 5.3 or later"
             "#include <dmumps_c.h>\nint main() { return DMUMPS_STRUC_C{}.nblk@ }"
             "32-bit integers"
             "#include <dmumps_c.h>\nint main() { static_assert(sizeof(MUMPS_INT) == sizeof(int))@ }"
             "a library that links by itself, as a shared one does"
             "#include <dmumps_c.h>\nint main() { dmumps_c(nullptr)@ }")
  endif()
  if(STROMA_USE_SCOTCH)
    find_path(STROMA_SCOTCH_INCLUDE scotch.h PATH_SUFFIXES scotch)
    find_library(STROMA_SCOTCH_LIBRARY scotch)
    find_library(STROMA_SCOTCH_ERRORS scotcherr)
    stroma_use_optional(Scotch INCLUDE ${STROMA_SCOTCH_INCLUDE}
      LIBRARIES ${STROMA_SCOTCH_LIBRARY} ${STROMA_SCOTCH_ERRORS}
      WITHOUT "ranks take runs of consecutive elements"
      CHECKS "a library that links by itself, as a shared one does"
             "#include <cstdint>\n#include <cstdio>\n#include <scotch.h>\nint main() { SCOTCH_graphPart(0, 0, 0, 0)@ }")
  endif()
endif()
