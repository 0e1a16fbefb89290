# The installed tree and its packages. The folder names are fixed, and no absolute path is written
# into any file, because the program finds the rest from its own place (source/resources.c).
install(TARGETS picklock picklock_header EXPORT picklock-targets RUNTIME DESTINATION bin)
# The packages leave it out, since it belongs with the MPI that it was built for.
if(TARGET picklock-mpi)
  install(TARGETS picklock-mpi RUNTIME DESTINATION bin COMPONENT mpi EXCLUDE_FROM_ALL)
endif()
install(DIRECTORY "${PROJECT_SOURCE_DIR}/runtime/include/" DESTINATION include)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/runtime" "${PROJECT_SOURCE_DIR}/models"
        DESTINATION share/picklock
        REGEX "/runtime/(include|guest)$" EXCLUDE PATTERN CMakeLists.txt EXCLUDE PATTERN ".*" EXCLUDE)
install(FILES "${PROJECT_SOURCE_DIR}/README.md" "${PROJECT_SOURCE_DIR}/CHANGELOG.md"
        DESTINATION share/doc/picklock OPTIONAL)
# The manual's links lead to the examples and the locks, which lie beside it as in the sources.
file(CREATE_LINK ../../picklock/models "${CMAKE_CURRENT_BINARY_DIR}/models" SYMBOLIC)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/models" DESTINATION share/doc/picklock)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/docs" "${PROJECT_SOURCE_DIR}/examples"
        DESTINATION share/doc/picklock OPTIONAL PATTERN ".*" EXCLUDE PATTERN build EXCLUDE)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(picklock-config-version.cmake
                                 COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(EXPORT picklock-targets NAMESPACE picklock:: DESTINATION share/cmake/picklock)
install(FILES picklock-config.cmake add_check.cmake run_check.sh
              "${CMAKE_CURRENT_BINARY_DIR}/picklock-config-version.cmake"
        DESTINATION share/cmake/picklock)
configure_file(picklock.pc.in picklock.pc @ONLY)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/picklock.pc" DESTINATION share/pkgconfig)

# The program writes its own man page and completion. A cross build runs it in the emulator, or
# else builds a second copy that this machine can run.
set(describer ${CMAKE_CROSSCOMPILING_EMULATOR} "$<TARGET_FILE:picklock>")
set(describer_targets picklock)
if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  include(ExternalProject)
  set(host_build "${CMAKE_CURRENT_BINARY_DIR}/host")
  ExternalProject_Add(picklock_host SOURCE_DIR "${PROJECT_SOURCE_DIR}" BINARY_DIR "${host_build}"
    CONFIGURE_COMMAND "${CMAKE_COMMAND}" -E env --unset=CC --unset=ASM --unset=CFLAGS --unset=LDFLAGS
                      --unset=CMAKE_TOOLCHAIN_FILE
                      "${CMAKE_COMMAND}" -G "${CMAKE_GENERATOR}" "${PROJECT_SOURCE_DIR}"
                      -DCMAKE_BUILD_TYPE=Debug -DPICKLOCK_TESTS=OFF -DPICKLOCK_INSTALL=OFF
    BUILD_COMMAND "${CMAKE_COMMAND}" --build . BUILD_ALWAYS ON INSTALL_COMMAND "")
  set(describer "${host_build}/picklock")
  list(APPEND describer_targets picklock_host)
endif()

file(GLOB_RECURSE described_files CONFIGURE_DEPENDS
     "${PROJECT_SOURCE_DIR}/runtime/completion/*" "${PROJECT_SOURCE_DIR}/models/*.c")
function(install_description format destination name)
  add_custom_command(OUTPUT picklock.${format}
    COMMAND "${CMAKE_COMMAND}" "-DPROGRAM=${describer}" -DFORMAT=${format}
            -P "${CMAKE_CURRENT_SOURCE_DIR}/describe.cmake"
    DEPENDS ${describer_targets} ${described_files} VERBATIM)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/picklock.${format}"
          DESTINATION ${destination} RENAME ${name})
endfunction()
install_description(man share/man/man1 picklock.1)
install_description(bash share/bash-completion/completions picklock)
install_description(zsh share/zsh/vendor-completions _picklock)
add_custom_target(picklock_descriptions ALL DEPENDS picklock.man picklock.bash picklock.zsh)

if(picklock_is_top_level)
  set(CPACK_GENERATOR TGZ DEB)
  set(CPACK_PACKAGE_CONTACT "The picklock project")
  set(CPACK_PACKAGE_FILE_NAME "picklock-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR}")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "^${PROJECT_SOURCE_DIR}/(build|\\.git/)")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Proves locks and pthread programs correct under sequential consistency,\nx86-TSO and C11, or shows a run that breaks them.")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libc6, libc6-dev, gcc | clang, binutils")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "graphviz, g++ | clang")
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
    set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE arm64)
  else()
    set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE amd64)
  endif()
  include(CPack)
endif()
