package quantity

import (
	"context"
	"errors"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

var errNoSolver = errors.New("quantities of equilibria are not available")

type solved struct{ attractor *attractor.Attractor }

type closedSite struct{ exists expr.Expr }

func (sc *Scope) generation() (any, error)                             { return nil, errNoSolver }
func (sc *Scope) newInfections() (expr.Expr, error)                    { return expr.Expr{}, errNoSolver }
func (sc *Scope) closedSite(context.Context, Site) *closedSite         { return nil }
func (sc *Scope) trusted(context.Context, []expr.Expr) expr.Expr       { return expr.One }
func (sc *Scope) Inline(_ context.Context, g ...expr.Expr) []expr.Expr { return g }
func (p *Probe) locate(_ context.Context, _ Site, s *siteState)        { s.reason = errNoSolver.Error() }
func (p *Probe) locateClosed(context.Context, Site, *siteState) bool   { return false }
func (p *Probe) closedMotions(context.Context, Site) [][]float64       { return nil }
func (p *Probe) reproduction(context.Context, int) Value               { return missing(errNoSolver.Error()) }
func (p *Probe) landmarkValue(context.Context, Atom) Value             { return missing(errNoSolver.Error()) }
func (p *Probe) reproductionGradient(context.Context, int) []float64   { return nil }
func (p *Probe) locationGradient(context.Context, Atom) []float64      { return nil }
