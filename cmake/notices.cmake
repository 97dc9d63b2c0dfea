# The licence texts of other projects' code that a package carries, from Debian's own files.

# Installs them in `folder`: those of the code that is compiled in, and of the further Debian packages named.
function(install_notices folder)
  foreach(package llvm-19-dev libeigen3-dev libcli11-dev nlohmann-json3-dev ${ARGN})
    install(FILES /usr/share/doc/${package}/copyright DESTINATION ${folder} RENAME ${package} OPTIONAL)
  endforeach()
endfunction()
