! esgkit for Fortran 2008: the calls and constants of esgkit.h, which describes them. MIT OR Apache-2.0.
! Generated from that header and packaging/esgkit.f90.in; do not edit.
!
! - Compile this file with your program, as compiled modules do not pass between compilers.
! - Pass text through esg_text, which ends it with a zero byte. For no options, pass esg_text("").
! - Models and tables are type(c_ptr). Scenarios, rows and columns count from 0.
! - C's [scenario][step][series] is an array (series, step, scenario) here.
! - Names ignore case, so the constant ESG_ABI_VERSION is ESG_HEADER_ABI_VERSION.
module esgkit
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int32_t), parameter :: ESG_HEADER_ABI_VERSION = 1
  integer(c_int32_t), parameter :: ESG_CELL_EMPTY = 0
  integer(c_int32_t), parameter :: ESG_CELL_NUMBER = 1
  integer(c_int32_t), parameter :: ESG_CELL_TEXT = 2
  integer(c_int32_t), parameter :: ESG_CELL_MISSING = 3
  integer(c_int32_t), parameter :: ESG_OK = 0
  integer(c_int32_t), parameter :: ESG_ERROR_POINTER = 1
  integer(c_int32_t), parameter :: ESG_ERROR_BUFFER = 2
  integer(c_int32_t), parameter :: ESG_ERROR_ARGUMENT = 3
  integer(c_int32_t), parameter :: ESG_ERROR_DATA = 4
  integer(c_int32_t), parameter :: ESG_ERROR_MODEL = 5
  integer(c_int32_t), parameter :: ESG_ERROR_UNSUPPORTED = 6
  integer(c_int32_t), parameter :: ESG_ERROR_NO_SOLUTION = 7
  integer(c_int32_t), parameter :: ESG_ERROR_LIMIT = 8
  integer(c_int32_t), parameter :: ESG_ERROR_MEMORY = 9
  integer(c_int32_t), parameter :: ESG_ERROR_CANCELLED = 10
  integer(c_int32_t), parameter :: ESG_ERROR_FILE = 11
  integer(c_int32_t), parameter :: ESG_ERROR_INTERNAL = 12

  abstract interface
    ! Give c_funloc of such a function to esg_set_progress_callback.
    integer(c_int32_t) function esg_progress_callback(done, context) bind(c)
      import
      real(c_double), value :: done
      type(c_ptr), value :: context
    end function
  end interface

  interface
    subroutine esg_set_progress_callback(callback, context) bind(c)
      import
      type(c_funptr), value :: callback
      type(c_ptr), value :: context
    end subroutine

    subroutine esg_set_result_limit(rows, columns) bind(c)
      import
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
    end subroutine

    integer(c_int32_t) function esg_rsln_cdf(model, steps, x, out) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: steps
      real(c_double), value :: x
      real(c_double), intent(out) :: out
    end function

    integer(c_int32_t) function esg_rsln_quantile(model, steps, probability, out) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: steps
      real(c_double), value :: probability
      real(c_double), intent(out) :: out
    end function

    integer(c_int32_t) function esg_put_price(model, spot, strike, years, rate, dividend_yield, out) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: spot
      real(c_double), value :: strike
      real(c_double), value :: years
      real(c_double), value :: rate
      real(c_double), value :: dividend_yield
      real(c_double), intent(out) :: out
    end function

    integer(c_int32_t) function esg_call_price(model, spot, strike, years, rate, dividend_yield, out) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: spot
      real(c_double), value :: strike
      real(c_double), value :: years
      real(c_double), value :: rate
      real(c_double), value :: dividend_yield
      real(c_double), intent(out) :: out
    end function

    integer(c_int32_t) function esg_implied_volatility(model, spot, strike, years, rate, dividend_yield, out) &
        bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: spot
      real(c_double), value :: strike
      real(c_double), value :: years
      real(c_double), value :: rate
      real(c_double), value :: dividend_yield
      real(c_double), intent(out) :: out
    end function

    integer(c_int32_t) function esg_export(model, seed, first_scenario, count, steps, options, folder) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int64_t), value :: seed
      integer(c_int64_t), value :: first_scenario
      integer(c_size_t), value :: count
      integer(c_size_t), value :: steps
      character(kind=c_char), intent(in) :: options(*)
      character(kind=c_char), intent(in) :: folder(*)
    end function

    integer(c_int32_t) function esg_verify(folder) bind(c)
      import
      character(kind=c_char), intent(in) :: folder(*)
    end function

    integer(c_int32_t) function esg_regenerate(manifest, folder) bind(c)
      import
      character(kind=c_char), intent(in) :: manifest(*)
      character(kind=c_char), intent(in) :: folder(*)
    end function

    integer(c_int32_t) function esg_init(folder, measure) bind(c)
      import
      character(kind=c_char), intent(in) :: folder(*)
      character(kind=c_char), intent(in) :: measure(*)
    end function

    integer(c_int32_t) function esg_run(file, folder) bind(c)
      import
      character(kind=c_char), intent(in) :: file(*)
      character(kind=c_char), intent(in) :: folder(*)
    end function

    integer(c_int32_t) function esg_compare_runs(before, after, step, out) bind(c)
      import
      character(kind=c_char), intent(in) :: before(*)
      character(kind=c_char), intent(in) :: after(*)
      character(kind=c_char), intent(in) :: step(*)
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_model_new(preset_or_json, out) bind(c)
      import
      character(kind=c_char), intent(in) :: preset_or_json(*)
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_model_from_table(block, out) bind(c)
      import
      type(c_ptr), value :: block
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_model_override(model, overrides, out) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: overrides(*)
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_fit(model_name, data, rows, columns, options, out) bind(c)
      import
      character(kind=c_char), intent(in) :: model_name(*)
      real(c_double), intent(in) :: data(*)
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
      character(kind=c_char), intent(in) :: options(*)
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_model_get(model, name, out) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: out
    end function

    integer(c_int32_t) function esg_model_json(model, buffer, capacity, length) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(out) :: buffer(*)
      integer(c_size_t), value :: capacity
      integer(c_size_t), intent(out) :: length
    end function

    subroutine esg_model_free(model) bind(c)
      import
      type(c_ptr), value :: model
    end subroutine

    integer(c_size_t) function esg_last_notes(buffer, capacity) bind(c)
      import
      character(kind=c_char), intent(out) :: buffer(*)
      integer(c_size_t), value :: capacity
    end function

    integer(c_int32_t) function esg_simulate_path(model, seed, scenario, steps, options, out, out_len) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int64_t), value :: seed
      integer(c_int64_t), value :: scenario
      integer(c_size_t), value :: steps
      character(kind=c_char), intent(in) :: options(*)
      real(c_double), intent(out) :: out(*)
      integer(c_size_t), value :: out_len
    end function

    integer(c_int32_t) function esg_simulate(model, seed, first_scenario, count, steps, options, out, out_len) &
        bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int64_t), value :: seed
      integer(c_int64_t), value :: first_scenario
      integer(c_size_t), value :: count
      integer(c_size_t), value :: steps
      character(kind=c_char), intent(in) :: options(*)
      real(c_double), intent(out) :: out(*)
      integer(c_size_t), value :: out_len
    end function

    integer(c_int32_t) function esg_series_names(model, options, buffer, capacity, length) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: options(*)
      character(kind=c_char), intent(out) :: buffer(*)
      integer(c_size_t), value :: capacity
      integer(c_size_t), intent(out) :: length
    end function

    integer(c_int32_t) function esg_path_length(model, steps, options, out) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: steps
      character(kind=c_char), intent(in) :: options(*)
      integer(c_size_t), intent(out) :: out
    end function

    integer(c_int32_t) function esg_tail_risk(losses, n, level, options, out, out_len) bind(c)
      import
      real(c_double), intent(in) :: losses(*)
      integer(c_size_t), value :: n
      real(c_double), value :: level
      character(kind=c_char), intent(in) :: options(*)
      real(c_double), intent(out) :: out(*)
      integer(c_size_t), value :: out_len
    end function

    integer(c_int32_t) function esg_set_sheet(date_system) bind(c)
      import
      integer(c_int32_t), value :: date_system
    end function

    integer(c_int32_t) function esg_simulator_new(model, seed, steps, options, out) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int64_t), value :: seed
      integer(c_size_t), value :: steps
      character(kind=c_char), intent(in) :: options(*)
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_simulator_path(simulator, scenario, out, out_len) bind(c)
      import
      type(c_ptr), value :: simulator
      integer(c_int64_t), value :: scenario
      real(c_double), intent(out) :: out(*)
      integer(c_size_t), value :: out_len
    end function

    subroutine esg_simulator_free(simulator) bind(c)
      import
      type(c_ptr), value :: simulator
    end subroutine

    integer(c_int32_t) function esg_roll_forward(model, seed, scenario, steps, options, out) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int64_t), value :: seed
      integer(c_int64_t), value :: scenario
      integer(c_size_t), value :: steps
      character(kind=c_char), intent(in) :: options(*)
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_abi_version() bind(c)
      import
    end function

    integer(c_size_t) function esg_last_error(buffer, capacity) bind(c)
      import
      character(kind=c_char), intent(out) :: buffer(*)
      integer(c_size_t), value :: capacity
    end function

    integer(c_int32_t) function esg_bev_surface(prices, n, terms, n_terms, moneyness, n_moneyness, options, out, &
        out_len) bind(c)
      import
      real(c_double), intent(in) :: prices(*)
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: terms(*)
      integer(c_size_t), value :: n_terms
      real(c_double), intent(in) :: moneyness(*)
      integer(c_size_t), value :: n_moneyness
      character(kind=c_char), intent(in) :: options(*)
      real(c_double), intent(out) :: out(*)
      integer(c_size_t), value :: out_len
    end function

    integer(c_int32_t) function esg_cv_surface(prices, n, terms, n_terms, moneyness, n_moneyness, options, out, &
        out_len) bind(c)
      import
      real(c_double), intent(in) :: prices(*)
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: terms(*)
      integer(c_size_t), value :: n_terms
      real(c_double), intent(in) :: moneyness(*)
      integer(c_size_t), value :: n_moneyness
      character(kind=c_char), intent(in) :: options(*)
      real(c_double), intent(out) :: out(*)
      integer(c_size_t), value :: out_len
    end function

    integer(c_int32_t) function esg_call(function, arguments, n_arguments, out) bind(c)
      import
      character(kind=c_char), intent(in) :: function(*)
      type(c_ptr), intent(in) :: arguments(*)
      integer(c_size_t), value :: n_arguments
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_table_new(rows, columns, out) bind(c)
      import
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_table_from_numbers(numbers, rows, columns, out) bind(c)
      import
      real(c_double), intent(in) :: numbers(*)
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_table_from_text(value, out) bind(c)
      import
      character(kind=c_char), intent(in) :: value(*)
      type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function esg_table_set_number(table, row, column, value) bind(c)
      import
      type(c_ptr), value :: table
      integer(c_size_t), value :: row
      integer(c_size_t), value :: column
      real(c_double), value :: value
    end function

    integer(c_int32_t) function esg_table_set_text(table, row, column, value) bind(c)
      import
      type(c_ptr), value :: table
      integer(c_size_t), value :: row
      integer(c_size_t), value :: column
      character(kind=c_char), intent(in) :: value(*)
    end function

    integer(c_int32_t) function esg_table_shape(table, rows, columns, header_rows) bind(c)
      import
      type(c_ptr), value :: table
      integer(c_size_t), intent(out) :: rows
      integer(c_size_t), intent(out) :: columns
      integer(c_size_t), intent(out) :: header_rows
    end function

    integer(c_int32_t) function esg_table_kind(table, row, column, out) bind(c)
      import
      type(c_ptr), value :: table
      integer(c_size_t), value :: row
      integer(c_size_t), value :: column
      integer(c_int32_t), intent(out) :: out
    end function

    integer(c_int32_t) function esg_table_number(table, row, column, out) bind(c)
      import
      type(c_ptr), value :: table
      integer(c_size_t), value :: row
      integer(c_size_t), value :: column
      real(c_double), intent(out) :: out
    end function

    integer(c_int32_t) function esg_table_text(table, row, column, buffer, capacity, length) bind(c)
      import
      type(c_ptr), value :: table
      integer(c_size_t), value :: row
      integer(c_size_t), value :: column
      character(kind=c_char), intent(out) :: buffer(*)
      integer(c_size_t), value :: capacity
      integer(c_size_t), intent(out) :: length
    end function

    integer(c_int32_t) function esg_table_numbers(table, out, out_len) bind(c)
      import
      type(c_ptr), value :: table
      real(c_double), intent(out) :: out(*)
      integer(c_size_t), value :: out_len
    end function

    subroutine esg_table_free(table) bind(c)
      import
      type(c_ptr), value :: table
    end subroutine
  end interface

contains

  ! Text as the library takes it.
  pure function esg_text(text)
    character(*), intent(in) :: text
    character(kind=c_char, len=len_trim(text) + 1) :: esg_text
    esg_text = trim(text) // c_null_char
  end function

  ! The message of this thread's last failed call.
  function esg_message() result(message)
    character(:), allocatable :: message
    character(kind=c_char) :: nothing(1)
    integer(c_size_t) :: length
    length = esg_last_error(nothing, 1_c_size_t)
    allocate (character(length + 1) :: message)
    length = esg_last_error(message, length + 1)
    message = message(:length)
  end function

  ! The warnings and notes of this thread's last calculation, with new_line("a") between them.
  function esg_notes() result(notes)
    character(:), allocatable :: notes
    character(kind=c_char) :: nothing(1)
    integer(c_size_t) :: length
    length = esg_last_notes(nothing, 1_c_size_t)
    allocate (character(length + 1) :: notes)
    length = esg_last_notes(notes, length + 1)
    notes = notes(:length)
  end function

  ! Stops the program with the library's message unless a call succeeded.
  subroutine esg_check(status)
    use, intrinsic :: iso_fortran_env, only: error_unit
    integer(c_int32_t), intent(in) :: status
    character(:), allocatable :: message
    if (status /= ESG_OK) then
      message = esg_message()
      write (error_unit, '(a)') message
      error stop 1
    end if
  end subroutine
end module esgkit
