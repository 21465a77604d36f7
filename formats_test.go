package epidyn_test

import (
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
)

// totalsSBML starts with N = S + I and M = k S.
const totalsSBML = `<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
<listOfParameters><parameter id="N"/><parameter id="M"/><parameter id="k" value="2"/>
<parameter id="S" value="99"/><parameter id="I" value="1"/></listOfParameters>
<listOfInitialAssignments>
<initialAssignment symbol="N"><math><apply><plus/><ci>S</ci><ci>I</ci></apply></math></initialAssignment>
<initialAssignment symbol="M"><math><apply><times/><ci>k</ci><ci>S</ci></apply></math></initialAssignment>
</listOfInitialAssignments>
<listOfRules><rateRule variable="S"><math><ci>N</ci></math></rateRule><rateRule variable="I"><math><ci>M</ci></math></rateRule></listOfRules>
</model></sbml>`

func TestInitialAssignmentsFollowStartValues(t *testing.T) {
	type values = map[string]float64
	for _, c := range []struct {
		sets   []values
		total  float64
		warned bool
	}{
		{[]values{{"k": 3}}, 100, false},
		{[]values{{"I": 5}}, 104, false},
		{[]values{{"I": 5}, {"I": 7}}, 106, false},
		{[]values{{"I": 5, "N": 50}}, 50, false},
		{[]values{{"N": 50}, {"I": 5}}, 50, false},
		{[]values{{"S": 499}}, 500, true},
	} {
		m, err := epidyn.Parse("totals.xml", []byte(totalsSBML))
		for i := 0; err == nil && i < len(c.sets); i++ {
			m, err = m.With(epidyn.Changes{Set: c.sets[i]})
		}
		if err != nil {
			t.Fatal(err)
		}
		near(t, "N", m.Describe().Parameters[0].Value, c.total, 1e-15)
		if warnings := strings.Join(m.Warnings(), "\n"); strings.HasPrefix(warnings, "M stays 198") != c.warned {
			t.Errorf("%v: the warnings are %q", c.sets, warnings)
		}
	}
}
