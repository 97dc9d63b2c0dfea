# What `cmake --install` and the Debian package hold. No file names the prefix, so the tree can be moved.

include(CMakePackageConfigHelpers)

install(TARGETS tariffc)
install(TARGETS tariffc_shared EXPORT tariffc INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY rules/ DESTINATION ${TARIFFC_INSTALL_PACKSDIR})
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})
install_notices(${CMAKE_INSTALL_DOCDIR}/notices)

# The command writes its own completion scripts. Each goes where its shell looks.
set(shells bash zsh fish)
set(scripts bash-completion/completions/tariffc zsh/vendor-completions/_tariffc
            fish/vendor_completions.d/tariffc.fish)
foreach(shell script IN ZIP_LISTS shells scripts)
  cmake_path(GET script PARENT_PATH folder)
  set(made ${PROJECT_BINARY_DIR}/completion/${script})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/completion/${folder})
  install(CODE "execute_process(COMMAND \"$<TARGET_FILE:tariffc>\" completion ${shell}
    OUTPUT_FILE \"${made}\" COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${made} DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder})
endforeach()

# The library's own dependencies are private, so the exported target is all that `find_package` needs.
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tariffc)
install(EXPORT tariffc NAMESPACE tariffc:: FILE tariffcConfig.cmake DESTINATION ${config_folder})
write_basic_package_version_file(tariffcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/tariffcConfigVersion.cmake DESTINATION ${config_folder})
