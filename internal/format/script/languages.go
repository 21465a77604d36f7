package script

import (
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/format/listing"
)

// ownNames are those that the templates define or use where a model's names are in scope.
const ownNames = "state rhs step start simulate conditions boundaries fire advance events times to every exprel "

var python = language{
	name: "Python", template: "python.tmpl",
	naming: listing.Naming{Time: "t", Step: "n", Reserved: strings.Fields(ownNames + `
		False None True and as assert async await break class continue def del elif else except finally for from
		global if import in is lambda nonlocal not or pass raise return try while with yield
		np special solve_ivp Radau min max float int list len range zip enumerate print repr map any abs globals RuntimeError`)},
	dialect: listing.Dialect{
		Calls: listing.Calls("np.", map[expr.Op]string{
			expr.OpAtan: "np.arctan(%s)", expr.OpGamma: "special.gamma(%s)", expr.OpExprel: "special.exprel(%s)",
			expr.OpMin: "min(%s, %s)", expr.OpMax: "max(%s, %s)", expr.OpMod: "np.mod(%s, %s)",
			expr.OpIf: "(%[2]s if %[1]s else %[3]s)", expr.OpNot: "(not (%s))",
		}),
		Operators: map[expr.Op]string{expr.OpPow: "**"},
		Pi:        "np.pi", Inf: "np.inf", NaN: "np.nan", AsNumber: "float(%s)",
	},
}

// R finds a function even where a number has its name, so c, gamma and the like need no renaming.
var rLanguage = language{
	name: "R", template: "r.tmpl",
	naming: listing.Naming{Time: "t", Step: "n", Reserved: strings.Fields(ownNames + `
		if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA
		NA_integer_ NA_real_ NA_character_ NA_complex_ pi`)},
	dialect: listing.Dialect{
		Calls: listing.Calls("", map[expr.Op]string{
			expr.OpGamma: "gamma(%s)", expr.OpExprel: "exprel(%s)",
			expr.OpMin: "min(%s, %s)", expr.OpMax: "max(%s, %s)", expr.OpMod: "((%s) %%%% (%s))",
			expr.OpIf: "ifelse(%s, %s, %s)", expr.OpNot: "(!(%s))",
		}),
		Operators: map[expr.Op]string{expr.OpAnd: " && ", expr.OpOr: " || "},
		Pi:        "pi", Inf: "Inf", NaN: "NaN", AsNumber: "as.numeric(%s)",
	},
}
