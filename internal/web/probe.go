package web

import (
	"cmp"
	"slices"

	"github.com/epidyn/epidyn/internal/figure"
)

// Bounds on the numbers sent for one panel's read-out.
const (
	mostProbePoints = 24_000
	mostProbeCells  = 300_000
)

// probe holds the values that the page reads out under the pointer, for one panel.
type probe struct {
	X          string   `json:"x"`
	Y          string   `json:"y"`
	Categories []string `json:"categories,omitempty"`
	Series     []series `json:"series"`
}

type series struct {
	Label   string        `json:"label"`
	Kind    string        `json:"kind"`
	X       figure.Values `json:"x"`
	Y       figure.Values `json:"y,omitempty"`
	Z       figure.Values `json:"z,omitempty"`
	Classes []string      `json:"classes,omitempty"`
}

func probeOf(panel figure.Panel, frame figure.Frame) probe {
	p := probe{X: figure.Plain(frame.X.Label), Y: figure.Plain(frame.Y.Label), Series: []series{}}
	for _, category := range panel.Y.Categories {
		p.Categories = append(p.Categories, figure.Plain(category))
	}
	most := mostProbePoints / max(len(panel.Layers), 1)
	for _, layer := range panel.Layers {
		s := series{Label: figure.Plain(cmp.Or(layer.Text, layer.Label, layer.Scale.Label)), X: layer.X}
		switch layer.Kind {
		case figure.KindLine, figure.KindPoints:
			s.Kind, s.X, s.Y = "points", thinned(layer.X, most), thinned(layer.Y, most)
			if len(layer.X) > 2 && slices.IsSorted(layer.X) && layer.X[0] < layer.X[1] {
				s.Kind = "curve"
			}
		case figure.KindBars:
			s.Kind = "bars"
		case figure.KindHeat:
			if len(layer.Z) > mostProbeCells {
				continue
			}
			s.Kind, s.Y, s.Z = "grid", layer.Y, layer.Z
			for _, class := range layer.Classes {
				s.Classes = append(s.Classes, figure.Plain(class.Label))
			}
		default:
			continue
		}
		p.Series = append(p.Series, s)
	}
	return p
}

// thinned keeps evenly spaced values, no more than most.
func thinned(values []float64, most int) figure.Values {
	stride := len(values)/max(most, 1) + 1
	kept := make(figure.Values, 0, len(values)/stride+1)
	for i := 0; i < len(values); i += stride {
		kept = append(kept, values[i])
	}
	return kept
}
