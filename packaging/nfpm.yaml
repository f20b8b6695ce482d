# packaging/dist sets the variables, and installs into dist/work/deb first.
name: sddkit
arch: ${ARCH}
version: ${VERSION}
section: math
maintainer: The sddkit project
homepage: https://github.com/sddkit/sddkit
description: |
  solver for SDD and graph Laplacian systems
  Small commands that solve symmetric diagonally dominant systems by the method
  of Koutis, Miller and Peng, alone or as a pipeline, and prove each answer's
  error. They also compute effective resistances and Fiedler vectors.
suggests:
  - zstd
contents:
  - src: dist/work/deb/usr
    dst: /usr
    type: tree
