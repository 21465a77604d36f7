package jsonout

import (
	"bytes"
	"encoding/json"
	"math"
	"testing"
)

func TestMissingNumbersAreNull(t *testing.T) {
	type inner struct {
		Name string `json:"name"`
	}
	data, err := Marshal(struct {
		inner
		Values []float64          `json:"values"`
		None   []int              `json:"none"`
		Left   float64            `json:"left,omitempty"`
		State  map[string]float64 `json:"state"`
	}{inner{"a\"<"}, []float64{0.1, math.NaN(), math.Inf(-1), 1e-110, 26195740}, nil, 0, map[string]float64{"S": 1, "I": 2}})
	var compact bytes.Buffer
	if err != nil || json.Compact(&compact, data) != nil {
		t.Fatalf("%s, %v", data, err)
	}
	if want := `{"name":"a\"<","values":[0.1,null,null,1e-110,26195740],"none":[],"state":{"I":2,"S":1}}`; compact.String() != want {
		t.Errorf("got %s", &compact)
	}
}
