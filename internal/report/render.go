package report

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/sync/errgroup"

	"github.com/epidyn/epidyn/internal/figure"
)

// Formats lists the extensions that Files accepts.
var Formats = []string{".html", ".md", ".tex"}

// File is a file of a written report.
type File struct {
	Path string
	Data []byte
}

// Files renders the document in the one of Formats that path ends in. The first file is the
// document; the rest are its figures, which Markdown and LaTeX keep beside it.
func (d *Document) Files(path string) ([]File, error) {
	blocks := fit(withoutEmptySections(flatten(d.Blocks, ReportOnly)), pageWidth)
	figures := figuresOf(blocks)
	write, extension := d.latex, ".pdf"
	switch strings.ToLower(filepath.Ext(path)) {
	case ".html":
		pictures, err := drawAll(figures, func(f *figure.Figure) ([]byte, error) {
			return []byte(f.Picture(figure.Screen{}).SVG), nil
		})
		return []File{{path, d.html(blocks, pictures)}}, err
	case ".md":
		write, extension = d.markdown, ".svg"
	case ".tex":
	default:
		return nil, fmt.Errorf("a report is written as %s, not %s", strings.Join(Formats, ", "), filepath.Base(path))
	}
	drawn, err := drawAll(figures, func(f *figure.Figure) ([]byte, error) { return f.Render(extension) })
	if err != nil {
		return nil, err
	}
	names := figureNames(path, figures, extension)
	files := []File{{path, write(blocks, names)}}
	for _, f := range figures {
		files = append(files, File{filepath.Join(filepath.Dir(path), names[f]), drawn[f]})
	}
	return files, nil
}

func figuresOf(blocks []Block) []*figure.Figure {
	var figures []*figure.Figure
	for _, block := range blocks {
		if b, ok := block.(Figure); ok && !slices.Contains(figures, b.Figure) {
			figures = append(figures, b.Figure)
		}
	}
	return figures
}

func withoutFigures(blocks []Block) []Block {
	return slices.DeleteFunc(blocks, func(block Block) bool {
		_, isFigure := block.(Figure)
		return isFigure
	})
}

func drawAll(figures []*figure.Figure, draw func(*figure.Figure) ([]byte, error)) (map[*figure.Figure][]byte, error) {
	drawn := make([][]byte, len(figures))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, f := range figures {
		group.Go(func() (err error) {
			drawn[i], err = draw(f)
			return err
		})
	}
	err := group.Wait()
	byFigure := map[*figure.Figure][]byte{}
	for i, f := range figures {
		byFigure[f] = drawn[i]
	}
	return byFigure, err
}

// figureNames gives distinct file names, such as report-phase.pdf, that need no escape in either format.
func figureNames(path string, figures []*figure.Figure, extension string) map[*figure.Figure]string {
	report := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	names, taken := map[*figure.Figure]string{}, map[string]bool{}
	for _, f := range figures {
		stem := inert(report) + "-" + inert(f.Name)
		name := stem
		for n := 2; taken[strings.ToLower(name)]; n++ {
			name = fmt.Sprint(stem, "-", n)
		}
		names[f], taken[strings.ToLower(name)] = name+extension, true
	}
	return names
}

// inert keeps ASCII letters and digits. Other letters become their code points, so that reports
// named in another script do not share figures.
func inert(name string) string {
	var out strings.Builder
	for _, letter := range name {
		switch alphanumeric := unicode.IsLetter(letter) || unicode.IsDigit(letter); {
		case alphanumeric && letter < unicode.MaxASCII || letter == '_':
			out.WriteRune(letter)
		case alphanumeric:
			fmt.Fprintf(&out, "u%x", letter)
		default:
			out.WriteByte('-')
		}
	}
	return out.String()
}

// lines are the code's lines, without control characters.
func (c Code) lines() []string {
	printable := func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}
	var lines []string
	for line := range strings.Lines(strings.TrimRight(c.Text, "\r\n")) {
		lines = append(lines, strings.TrimRight(strings.Map(printable, line), " "))
	}
	return lines
}

// WithoutFigures returns the document as a report shows it, but for its figures.
func (d *Document) WithoutFigures() *Document {
	return &Document{d.Title, d.Subtitle, withoutFigures(flatten(d.Blocks, ReportOnly))}
}
