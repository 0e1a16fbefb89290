# Everything but main() is a library, so that tests link what users run.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/commands/(command_line/main|mpi/[a-z_]+)\\.c$")
list(FILTER sources EXCLUDE REGEX "_${other_processor}\\.c$")

add_library(picklock_core STATIC ${sources} $<TARGET_OBJECTS:picklock_guest>)
target_include_directories(picklock_core PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
# For the layouts that picklock shares with the runtime.
target_include_directories(picklock_core PUBLIC "${PROJECT_SOURCE_DIR}/runtime")
target_compile_definitions(picklock_core PUBLIC _GNU_SOURCE)
target_compile_options(picklock_core PRIVATE "$<$<COMPILE_LANGUAGE:C>:${PICKLOCK_WARNINGS}>")
target_link_libraries(picklock_core PUBLIC Threads::Threads)

# Where a build that is not installed finds picklock.h, the runtime and the models.
target_compile_definitions(picklock_core PRIVATE "PICKLOCK_SOURCE_TREE=\"${PROJECT_SOURCE_DIR}\"")
set_property(SOURCE commands/command_line/help.c frontend/compiled/compiled.c APPEND PROPERTY
             COMPILE_DEFINITIONS "PICKLOCK_VERSION=\"${PROJECT_VERSION}\"")

add_executable(picklock commands/command_line/main.c)
add_executable(picklock::picklock ALIAS picklock)
target_compile_options(picklock PRIVATE ${PICKLOCK_WARNINGS})
target_link_libraries(picklock PRIVATE picklock_core)
set_target_properties(picklock PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

if(PICKLOCK_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(PICKLOCK_MPI AND MPI_C_FOUND)
  add_executable(picklock-mpi commands/mpi/ending.c commands/mpi/main.c commands/mpi/transport.c)
  target_compile_options(picklock-mpi PRIVATE ${PICKLOCK_WARNINGS})
  target_link_libraries(picklock-mpi PRIVATE picklock_core MPI::MPI_C)
  set_target_properties(picklock-mpi PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endif()

# The page of --html is kept as ordinary files, and embedded.
file(GLOB page_files CONFIGURE_DEPENDS report/html/page/*)
add_custom_command(OUTPUT page_files.c DEPENDS ${page_files} VERBATIM
                   COMMAND "${CMAKE_COMMAND}" -DOUTPUT=page_files.c
                           -P "${CMAKE_CURRENT_SOURCE_DIR}/report/html/page/embed.cmake")
target_sources(picklock_core PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/page_files.c")
