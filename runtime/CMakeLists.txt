# The guest library runs on the stacks of the user's threads, and its frames are part of their
# states. So it is always built the same way, whatever the build type: no sanitizer, no canary, no
# call into libc, and no vector register that the user's code might still need.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS guest/*.c)
add_library(picklock_guest OBJECT ${sources} guest/stepping/context_${processor}.S)
target_include_directories(picklock_guest PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(picklock_guest PRIVATE _GNU_SOURCE)
target_compile_options(picklock_guest PRIVATE
  "$<$<COMPILE_LANGUAGE:C>:${PICKLOCK_WARNINGS};-O2;-fno-sanitize=all;-fno-stack-protector>"
  "$<$<COMPILE_LANGUAGE:C>:-fno-builtin;-fno-lto;-fno-omit-frame-pointer>")
# Only calls that pass or give a floating number reach these, so those registers are free there.
list(FILTER sources EXCLUDE REGEX "/libc/(math|decimals|output)\\.c$")
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -mgeneral-regs-only)
set_source_files_properties(guest/libc/math.c PROPERTIES COMPILE_OPTIONS -fno-math-errno)
if(processor STREQUAL aarch64)
  # The import stubs jump here without landing pads, and a signed return address is not canonical.
  target_compile_options(picklock_guest PRIVATE -mbranch-protection=none)
else()
  # The shadow follows this code, and knows only the instructions that every x86-64 has.
  target_compile_options(picklock_guest PRIVATE -march=x86-64)
endif()
