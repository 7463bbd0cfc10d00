! Exercises each way that the Fortran module passes a value: text in and out, arrays, tables and a callback.
module callbacks
  use, intrinsic :: iso_c_binding
  implicit none
contains
  integer(c_int32_t) function refuse(done, context) bind(c)
    real(c_double), value :: done
    type(c_ptr), value :: context
    refuse = merge(1, 0, done >= 0 .and. .not. c_associated(context))
  end function
end module

program exercise
  use, intrinsic :: iso_c_binding
  use callbacks
  use esgkit
  implicit none

  type(c_ptr) :: model, arguments(3), answer, simulator
  procedure(esg_progress_callback), pointer :: callback
  character(64) :: names
  integer(c_size_t) :: length
  real(c_double) :: slope, paths(12, 100), path(12)

  if (esg_abi_version() /= ESG_HEADER_ABI_VERSION) error stop "version"
  if (esg_model_new(esg_text("hardy-tsx"), model) /= ESG_ERROR_MODEL) error stop "status"
  if (index(esg_message(), "did you mean hardy-tse?") == 0) error stop "message"

  call esg_check(esg_table_from_numbers([1d0, 1d0, 3d0, 2d0, 2d0, 3d0, 6d0, 4d0], 4_c_size_t, 2_c_size_t, arguments(1)))
  call esg_check(esg_table_from_text(esg_text("regression"), arguments(2)))
  call esg_check(esg_table_from_text(esg_text("input=log_returns;units=decimal"), arguments(3)))
  call esg_check(esg_call(esg_text("fit"), arguments, 3_c_size_t, answer))
  call esg_check(esg_table_number(answer, 3_c_size_t, 1_c_size_t, slope))
  if (abs(slope - 1.4d0) > 1d-12) error stop "slope"

  call esg_check(esg_model_new(esg_text("iln;mu=0.08;sigma=0.04"), model))
  if (index(esg_notes(), "warning: mu is 0.08") /= 1) error stop "warning"
  call esg_check(esg_model_new(esg_text("hardy-tse"), model))
  if (len(esg_notes()) /= 0) error stop "notes"
  call esg_check(esg_series_names(model, esg_text(""), names, len(names, c_size_t), length))
  if (names(:length) /= "index") error stop "names"

  call esg_check(esg_simulate(model, 1_c_int64_t, 0_c_int64_t, 100_c_size_t, 12_c_size_t, esg_text(""), paths, 1200_c_size_t))
  call esg_check(esg_simulator_new(model, 1_c_int64_t, 12_c_size_t, esg_text(""), simulator))
  call esg_check(esg_simulator_path(simulator, 7_c_int64_t, path, 12_c_size_t))
  call esg_simulator_free(simulator)
  if (any(abs(path - paths(:, 8)) > 0)) error stop "simulator"

  callback => refuse
  call esg_set_progress_callback(c_funloc(callback), c_null_ptr)
  if (esg_simulate(model, 1_c_int64_t, 0_c_int64_t, 100_c_size_t, 12_c_size_t, esg_text(""), paths, 1200_c_size_t) &
      /= ESG_ERROR_CANCELLED) error stop "callback"
  print *, "passed"
end program
