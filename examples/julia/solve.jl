# Solves Ax = b, for a coordinate matrix in Matrix Market and a b of one number a line, and prints x.
#
#     julia solve.jl A.mtx b.txt
using SparseArrays

const library = Sys.isapple() ? "libsddkit.1.dylib" : "libsddkit.so.1"

Base.@kwdef struct Options
    size::Csize_t = sizeof(Options)
    eps::Cdouble = 0
    entry_eps::Cdouble = 0
    tol::Cdouble = 0
    seed::UInt64 = 0
    method::Int32 = 0
    max_iter::Int32 = 0
    threads::Int32 = 0
    project::Int32 = 0
    compensate::Int32 = 0
    laplacian::Int32 = 0
end

check(status::Cint) = status == 0 || error(unsafe_string(@ccall library.sddkit_message()::Cstring))

"A matrix that is set up, for `solver \\ b`. It is freed when it is collected."
mutable struct Solver
    handle::Ptr{Cvoid}
    n::Int
end
Base.unsafe_convert(::Type{Ptr{Cvoid}}, solver::Solver) = solver.handle

function Solver(A::AbstractMatrix; options...)
    n = size(A, 1)
    n == size(A, 2) || throw(DimensionMismatch("the matrix is not square"))
    rows = SparseMatrixCSC{Float64,Int64}(sparse(transpose(A)))  # The transpose's columns are A's rows.
    handle = Ref(C_NULL)
    check(@ccall library.sddkit_create64(handle::Ref{Ptr{Cvoid}}, n::Int64, rows.colptr::Ptr{Int64},
        rows.rowval::Ptr{Int64}, rows.nzval::Ptr{Cdouble}, Options(; options...)::Ref{Options})::Cint)
    return finalizer(solver -> @ccall(library.sddkit_free(solver::Ptr{Cvoid})::Cvoid), Solver(handle[], n))
end

function Base.:\(solver::Solver, b::AbstractVecOrMat)
    size(b, 1) == solver.n || throw(DimensionMismatch("b needs a row for each unknown"))
    x = Array{Float64}(b)
    check(@ccall library.sddkit_solve(solver::Ptr{Cvoid}, size(x, 2)::Int64, x::Ptr{Cdouble}, C_NULL::Ptr{Cdouble},
        x::Ptr{Cdouble}, C_NULL::Ptr{Cvoid})::Cint)
    return x
end

function read_matrix(path::String)
    head, entries... = [split(line) for line in eachline(path) if !startswith(line, '%')]
    n = parse(Int, head[1])
    i, j, values = ([parse(T, entry[k]) for entry in entries] for (k, T) in enumerate((Int, Int, Float64)))
    A = sparse(i, j, values, n, n)
    return occursin("symmetric", readline(path)) ? A + sparse(j, i, values .* (i .!= j), n, n) : A
end

solver = Solver(read_matrix(ARGS[1]); eps=1e-10)
foreach(println, solver \ parse.(Float64, readlines(ARGS[2])))
