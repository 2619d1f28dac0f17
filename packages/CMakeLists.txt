# One library a folder. A package uses only those listed above it.
stroma_add_package(core)
stroma_add_package(spectral USES stroma_core)
stroma_add_package(formula USES stroma_core)
stroma_add_package(geometry USES stroma_formula)
stroma_add_package(mesh USES stroma_geometry)
stroma_add_package(problem USES stroma_spectral stroma_geometry)
stroma_add_package(plan USES stroma_mesh stroma_problem)
stroma_add_package(parallel USES stroma_spectral stroma_mesh Stroma::trilinos)
stroma_add_package(sparse USES stroma_parallel)
stroma_add_package(system USES stroma_parallel stroma_problem)
stroma_add_package(precond USES stroma_system stroma_sparse)
stroma_add_package(field USES stroma_plan stroma_system)
stroma_add_package(solve USES stroma_precond stroma_field)
stroma_add_package(estimate USES stroma_solve)
stroma_add_package(adapt USES stroma_estimate)
stroma_add_package(time USES stroma_adapt)
stroma_add_package(answer USES stroma_adapt)
stroma_add_package(api USES stroma_time stroma_answer)
stroma_add_package(deck USES stroma_api)
stroma_add_package(output USES stroma_deck)
stroma_add_package(run USES stroma_output)
# Stroma::Stroma leaves this out, so that the programs load nothing for it.
stroma_add_package(thyra USES stroma_run)
set_target_properties(stroma_thyra PROPERTIES EXPORT_NAME Thyra)
add_library(Stroma::Thyra ALIAS stroma_thyra)
target_link_libraries(stroma_core PRIVATE Stroma::threads)
target_link_libraries(stroma_parallel PRIVATE Stroma::optional ${CMAKE_DL_LIBS})
target_link_libraries(stroma_sparse PRIVATE Stroma::optional)
target_link_libraries(stroma_deck PRIVATE pugixml::pugixml Stroma::yaml)

# A program that links any part of an object loads all that the object needs, and Stratimikos needs
# fifty libraries.
set_source_files_properties(precond/Stroma_Stratimikos.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# The contraction kernel is compiled once for each instruction set and picked at run time, so one
# binary is fast on every node of a cluster.
set(kernels spectral/detail/Stroma_Multiply)
set_source_files_properties(${kernels}Portable.cpp spectral/detail/Stroma_Streams.cpp
                            PROPERTIES COMPILE_OPTIONS "-O3;-fopenmp-simd")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(${kernels}Avx2.cpp PROPERTIES COMPILE_OPTIONS "-O3;-mavx2;-mfma")
  set_source_files_properties(${kernels}Avx512.cpp PROPERTIES COMPILE_OPTIONS "-O3;-mavx512f")
endif()

add_library(Stroma INTERFACE)
add_library(Stroma::Stroma ALIAS Stroma)
target_link_libraries(Stroma INTERFACE stroma_run)
install(TARGETS Stroma EXPORT StromaTargets)
