! The hospital-beds model of beds.epi for AUTO-07p, with b as parameter 1.
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer, intent(in) :: ndim, icp(*), ijac
  double precision, intent(in) :: u(ndim), par(*)
  double precision, intent(out) :: f(ndim)
  double precision, intent(inout) :: dfdu(ndim, ndim), dfdp(ndim, *)
  double precision :: infections, recovery
  infections = 11.5d0*u(1)*u(2)/sum(u)
  recovery = 10 + 0.45d0*par(1)/(u(2) + par(1))
  f(1) = 20 - 0.1d0*u(1) - infections
  f(2) = infections - (1.1d0 + recovery)*u(2)
  f(3) = recovery*u(2) - 0.1d0*u(3)
end subroutine

! AUTO needs a point of the branch: the endemic state with I = 0.06, and the b at which it is one.
subroutine stpnt(ndim, u, par, t)
  integer, intent(in) :: ndim
  double precision, intent(inout) :: u(ndim), par(*)
  double precision, intent(in) :: t
  double precision :: recovery
  integer :: i
  u(2) = 0.06d0
  recovery = 10
  do i = 1, 100
    u(1) = 200 - 10*(1.1d0 + recovery)*u(2)
    u(3) = 10*recovery*u(2)
    recovery = 11.5d0*u(1)/sum(u) - 1.1d0
  end do
  par(1) = u(2)*(recovery - 10)/(10.45d0 - recovery)
end subroutine

subroutine bcnd
end subroutine
subroutine icnd
end subroutine
subroutine fopt
end subroutine
subroutine pvls
end subroutine
