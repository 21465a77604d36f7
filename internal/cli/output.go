package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/jsonout"
	"github.com/epidyn/epidyn/internal/present"
	"github.com/epidyn/epidyn/internal/report"
	"github.com/epidyn/epidyn/internal/safefile"
)

var (
	reportFormats = []string{".html", ".tex", ".md"}
	figureFormats = []string{".svg", ".png", ".pdf"}
	// tableAndFigures are the formats of most commands.
	tableAndFigures = append([]string{".csv"}, figureFormats...)
)

// output holds the flags that say where a view goes.
type output struct {
	formats         []string
	paths           []string
	json, csv, full bool
	figure          string
}

func outputFlags(cmd *cobra.Command, formats []string) *output {
	out, flags := &output{formats: slices.Concat(formats, []string{".json"}, reportFormats)}, cmd.Flags()
	flags.StringArrayVarP(&out.paths, "output", "o", nil, "write a `FILE`, by its extension: "+strings.Join(out.formats, " ")+" (repeatable)")
	flags.BoolVar(&out.json, "json", false, "print the result as JSON")
	flags.BoolVar(&out.full, "full", false, "print the detail that a report has")
	if slices.Contains(formats, ".csv") {
		flags.BoolVar(&out.csv, "csv", false, "print the result's table as CSV")
		cmd.MarkFlagsMutuallyExclusive("json", "csv")
	}
	if slices.Contains(formats, ".svg") {
		flags.StringVar(&out.figure, "figure", "", "which figure -o draws, by `NAME`, or all (default: the main one)")
	}
	return out
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// check refuses a bad -o before any work is done.
func (o *output) check(inputs []string) error {
	for _, path := range o.paths {
		if !slices.Contains(o.formats, extension(path)) {
			return fault.Input("-o %s: the extension must be one of %s", path, strings.Join(o.formats, " "))
		}
		if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
			return fault.Input("-o %s: there is no folder %s", path, filepath.Dir(path))
		}
	}
	return checkOverwrites(o.paths, inputs)
}

func checkOverwrites(outputs, inputs []string) error {
	for _, path := range outputs {
		old, err := os.Stat(path)
		if err != nil {
			continue
		}
		if !old.Mode().IsRegular() {
			return fault.Input("-o %s: that exists, and is no ordinary file", path)
		}
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && os.SameFile(old, info) {
				return fault.Input("-o %s would write over the input %s; choose another name", path, input)
			}
		}
	}
	return nil
}

// file is an output that is yet to be written.
type file struct {
	path  string
	write func(io.Writer) error
}

// emit writes the view's files, all or none, and then prints it.
func (a *app) emit(c *call, view *present.View, out *output) error {
	a.warn(view.Warnings)
	var batch safefile.Batch
	defer batch.Discard()
	var written []string
	for _, path := range out.paths {
		files, err := out.files(c, view, path)
		if err != nil {
			return err
		}
		for _, f := range files {
			if err := checkOverwrites([]string{f.path}, c.args); err != nil {
				return err
			}
			if err := batch.Add(f.path, func(w io.Writer) error { return f.write(cancellable{c.ctx, w}) }); err != nil {
				return err
			}
		}
		written = append(written, fmt.Sprintf("Wrote %s%s.\n", files[0].path, out.remark(view, files)))
	}
	if err := cmp.Or(c.ctx.Err(), batch.Commit()); err != nil {
		return err
	}
	if err := a.print(c, view, out, strings.Join(written, "")); err != nil {
		return err
	}
	if view.Refuted {
		return errRefuted
	}
	return nil
}

func (a *app) print(c *call, view *present.View, out *output, written string) error {
	stdout := cancellable{c.ctx, a.stdout}
	switch {
	case out.json:
		return jsonout.Write(stdout, view.Result)
	case out.csv && view.CSV == nil:
		return fault.Input("this result has no table")
	case out.csv:
		return view.CSV(stdout)
	}
	document := report.Document{Blocks: view.Blocks}
	text := document.Text(a.terminal(out.full))
	if written != "" && text != "" {
		text += "\n"
	}
	_, err := io.WriteString(stdout, text+written)
	return err
}

// files lists what one -o writes: the file itself first, then any that go beside it.
func (o *output) files(c *call, view *present.View, path string) ([]file, error) {
	format := extension(path)
	switch {
	case view.Files[format] != nil:
		return []file{{path, view.Files[format]}}, nil
	case format == ".json":
		return []file{{path, func(w io.Writer) error { return jsonout.Write(w, view.Result) }}}, nil
	case format == ".csv" && view.CSV != nil:
		return []file{{path, view.CSV}}, nil
	case slices.Contains(figureFormats, format) && len(view.Figures) > 0:
		return o.figureFiles(view.Figures, path)
	case !slices.Contains(reportFormats, format):
		return nil, fault.Input("-o %s: this result has nothing to write as %s", path, format)
	}
	rendered, err := view.Document(c.model).Files(path)
	files := make([]file, len(rendered))
	for i, f := range rendered {
		files[i] = file{f.Path, safefile.Bytes(f.Data)}
	}
	return files, err
}

func (o *output) figureFiles(figures []*figure.Figure, path string) ([]file, error) {
	var files []file
	for i, f := range figures {
		target := path
		switch {
		case o.figure == "all" && i > 0:
			target = strings.TrimSuffix(path, filepath.Ext(path)) + "-" + f.Name + filepath.Ext(path)
		case o.figure == f.Name, i == 0 && (o.figure == "" || o.figure == "all"):
		default:
			continue
		}
		data, err := f.Render(extension(path))
		if err != nil {
			return nil, err
		}
		files = append(files, file{target, safefile.Bytes(data)})
	}
	if files == nil {
		return nil, fault.Input("--figure %s: the figures are %s", o.figure, figureNames(figures))
	}
	return files, nil
}

// remark tells of the files beside an output, or of the figures that it leaves out.
func (o *output) remark(view *present.View, files []file) string {
	switch {
	case len(files) > 1:
		return fmt.Sprintf(" and %d figure(s) beside it", len(files)-1)
	case o.figure == "" && len(view.Figures) > 1 && slices.Contains(figureFormats, extension(files[0].path)):
		return fmt.Sprintf(" (--figure picks another: %s, or all)", figureNames(view.Figures[1:]))
	}
	return ""
}

func figureNames(figures []*figure.Figure) string {
	names := make([]string, len(figures))
	for i, f := range figures {
		names[i] = f.Name
	}
	return strings.Join(names, ", ")
}

// cancellable lets Ctrl-C stop a long output.
type cancellable struct {
	ctx context.Context
	io.Writer
}

func (c cancellable) Write(data []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Writer.Write(data)
}
