# Solves Ax = b, for a matrix in Matrix Market and a b of one number a line, and prints x.
#
#     PKG_CPPFLAGS=$(pkg-config --cflags sddkit) PKG_LIBS=$(pkg-config --libs sddkit) R CMD SHLIB glue.c
#     Rscript solve.R A.mtx b.txt
library(Matrix)
dyn.load(paste0("glue", .Platform$dynlib.ext))

# sddkit sets up any matrix of the package Matrix, and returns a function that solves for a vector or for columns.
sddkit <- function(A, eps = 0) {
  stopifnot(nrow(A) == ncol(A))
  rows <- as(as(as(A, "dMatrix"), "generalMatrix"), "RsparseMatrix")
  handle <- .Call("create", rows@p + 1L, rows@j + 1L, rows@x, eps, PACKAGE = "glue")
  function(b) {
    stopifnot(NROW(b) == nrow(A))
    drop(.Call("solve", handle, matrix(as.double(b), nrow(A)), PACKAGE = "glue"))
  }
}

paths <- commandArgs(trailingOnly = TRUE)
solver <- sddkit(readMM(paths[1]), eps = 1e-10)
writeLines(sprintf("%.17g", solver(scan(paths[2], quiet = TRUE))))
