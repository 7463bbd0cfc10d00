! examples_c/guarantee.c in Fortran: a ten-year money-back guarantee by risk-neutral scenarios, then its exact price.
program guarantee_engine
  use, intrinsic :: iso_c_binding
  use esgkit
  implicit none

  integer(c_size_t), parameter :: batch = 1000, months = 120
  integer(c_int64_t), parameter :: scenarios = 10000, seed = 42
  real(c_double), parameter :: fund = 100, guarantee = 100
  character(*), parameter :: options = "rate=0.06;dividend_yield=0.03;series=index,discount;every=120"

  type(c_ptr) :: model
  integer(c_int64_t) :: first
  ! C's [scenario][series] is Fortran's (series, scenario).
  real(c_double) :: ends(2, batch), total, exact

  call esg_check(esg_model_new(esg_text("hardy-tse"), model))
  total = 0
  do first = 0, scenarios - 1, batch
    call esg_check(esg_simulate(model, seed, first, batch, months, esg_text(options), ends, size(ends, kind=c_size_t)))
    total = total + sum(max(guarantee - fund * ends(1, :), 0.0_c_double) * ends(2, :))
  end do
  call esg_check(esg_put_price(model, fund, guarantee, 10.0_c_double, 0.06_c_double, 0.03_c_double, exact))
  print '(a, f0.6)', "simulated ", total / scenarios, "exact ", exact
  call esg_model_free(model)
end program guarantee_engine
