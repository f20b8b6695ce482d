! Solves Ax = b, for a coordinate matrix in Matrix Market and a b of one number a line, and prints x.
!
!     gfortran solve.f90 $(pkg-config --libs sddkit) -o solve && ./solve A.mtx b.txt
program solve
  use, intrinsic :: iso_c_binding
  implicit none
  type, bind(c) :: sddkit_options
    integer(c_size_t) :: size = 0
    real(c_double) :: eps = 0, entry_eps = 0, tol = 0
    integer(c_int64_t) :: seed = 0
    integer(c_int32_t) :: method = 0, max_iter = 0, threads = 0, project = 0, compensate = 0, laplacian = 0
  end type
  interface
    integer(c_int) function sddkit_create32(solver, n, start, index, values, options) bind(c)
      import
      type(c_ptr), intent(out) :: solver
      integer(c_int64_t), value :: n
      integer(c_int32_t), intent(in) :: start(*), index(*)
      real(c_double), intent(in) :: values(*)
      type(sddkit_options), intent(in) :: options
    end function
    integer(c_int) function sddkit_solve(solver, columns, b, guess, x, report) bind(c)
      import
      type(c_ptr), value :: solver, guess, report
      integer(c_int64_t), value :: columns
      real(c_double), intent(in) :: b(*)
      real(c_double), intent(out) :: x(*)
    end function
    type(c_ptr) function sddkit_message() bind(c)
      import
    end function
    subroutine sddkit_free(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine
    subroutine puts(text) bind(c)
      import
      type(c_ptr), value :: text
    end subroutine
  end interface
  character(1024) :: path, banner, line
  integer(c_int32_t), allocatable :: row(:), column(:), start(:), place(:), columns(:)
  real(c_double), allocatable :: listed(:), values(:), b(:), x(:)
  type(sddkit_options) :: options
  type(c_ptr) :: solver
  integer :: file, n, count, k

  call get_command_argument(1, path)
  open (newunit=file, file=path, status='old', action='read')
  read (file, '(a)') banner
  line = banner
  do while (line(1:1) == '%')
    read (file, '(a)') line
  end do
  read (line, *) n, n, count
  allocate (row(count), column(count), listed(count), b(n), x(n))
  read (file, *) (row(k), column(k), listed(k), k=1, count)
  if (index(banner, 'symmetric') > 0) then
    listed = [listed, pack(listed, row /= column)]
    place = [row, pack(column, row /= column)]
    column = [column, pack(row, row /= column)]
    row = place
  end if
  call get_command_argument(2, path)
  open (newunit=file, file=path, status='old', action='read')
  read (file, *) b

  ! Compressed sparse rows, counting from 1. Each row is filled from its end.
  allocate (start(n + 1), source=0)
  start(1) = 1
  do k = 1, size(row)
    start(row(k) + 1) = start(row(k) + 1) + 1
  end do
  do k = 1, n
    start(k + 1) = start(k + 1) + start(k)
  end do
  place = start(2:)
  allocate (columns(size(row)), values(size(row)))
  do k = 1, size(row)
    place(row(k)) = place(row(k)) - 1
    columns(place(row(k))) = column(k)
    values(place(row(k))) = listed(k)
  end do

  options = sddkit_options(size=c_sizeof(options), eps=1d-10)
  call check(sddkit_create32(solver, int(n, c_int64_t), start, columns, values, options))
  call check(sddkit_solve(solver, 1_c_int64_t, b, c_null_ptr, x, c_null_ptr))
  call sddkit_free(solver)
  print '(es25.17e3)', x
contains
  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == 0) return
    call puts(sddkit_message())
    stop 1
  end subroutine
end program
