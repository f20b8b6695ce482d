# packaging/dist sets the variables, and installs into dist/work/deb first.
name: sddkit
arch: ${ARCH}
version: ${VERSION}
section: math
maintainer: The sddkit project
homepage: https://github.com/sddkit/sddkit
description: |
  solver for SDD and graph Laplacian systems
  Small commands that solve symmetric diagonally dominant systems on a chain of
  ever smaller graphs, alone, as a pipeline or under MPI, and prove each answer's
  error. They also compute effective resistances and Fiedler vectors. The package
  includes the C library libsddkit, with its header.
suggests:
  - openmpi-bin
  - zstd
contents:
  - src: dist/work/deb/usr
    dst: /usr
    type: tree
deb:
  triggers:
    activate_noawait:
      - ldconfig
