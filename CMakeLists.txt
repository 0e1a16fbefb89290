cmake_minimum_required(VERSION 3.16)
project(picklock VERSION 0.2.0 DESCRIPTION "A model checker for locks written in C or C++" LANGUAGES C ASM)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" picklock_is_top_level)
option(PICKLOCK_TESTS "Build the tests and examples" ${picklock_is_top_level})
option(PICKLOCK_INSTALL "Add the rules that install picklock" ${picklock_is_top_level})
option(PICKLOCK_MPI "Build picklock-mpi too, if MPI is found" ${picklock_is_top_level})

if(NOT CMAKE_BUILD_TYPE AND picklock_is_top_level)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
# A parent project that chose no kind of build still wants a fast checker.
add_compile_options("$<$<CONFIG:>:-O2>")
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The program is position-independent, which leaves low addresses free for the code under check.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
include(CheckPIESupported)
check_pie_supported(LANGUAGES C)

option(PICKLOCK_WERROR "Treat compiler warnings as errors" OFF)
set(PICKLOCK_WARNINGS -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
    -Wmissing-prototypes -Wwrite-strings -Wformat=2 -Wundef -Wvla)
if(PICKLOCK_WERROR)
  list(APPEND PICKLOCK_WARNINGS -Werror)
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  set(processor x86_64)
  set(other_processor aarch64)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(processor aarch64)
  set(other_processor x86_64)
else()
  message(FATAL_ERROR "picklock runs on x86-64 and AArch64, not on ${CMAKE_SYSTEM_PROCESSOR}")
endif()

find_package(Threads REQUIRED)
add_subdirectory(runtime)
add_subdirectory(checker)

# What other projects use, with find_package() and FetchContent alike.
add_library(picklock_header INTERFACE)
add_library(picklock::header ALIAS picklock_header)
set_target_properties(picklock_header PROPERTIES EXPORT_NAME header)
target_include_directories(picklock_header INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/runtime/include>" "$<INSTALL_INTERFACE:include>")
include(checker/package/add_check.cmake)

if(PICKLOCK_INSTALL)
  add_subdirectory(checker/package)
endif()

if(PICKLOCK_TESTS)
  enable_testing()
  add_subdirectory(tests)
  if(EXISTS "${PROJECT_SOURCE_DIR}/examples/CMakeLists.txt")
    add_subdirectory(examples)
  endif()
endif()
