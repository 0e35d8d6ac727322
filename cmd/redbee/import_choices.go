package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

func parseColumns(r remote, choices []string) (map[string]string, error) {
	columns := map[string]string{}
	for _, choice := range choices {
		at := strings.LastIndex(choice, "=")
		if at < 1 {
			return nil, usageError{fmt.Errorf(`--column: write %q as HEADER=WAY, such as "Paid until=until"`, choice)}
		}
		way, err := parseWay(r, choice[at+1:])
		if err != nil {
			return nil, err
		}
		columns[choice[:at]] = way
	}
	return columns, nil
}

// parseWay lets a door be given by its name.
func parseWay(r remote, way string) (string, error) {
	reader, isDoor := strings.CutPrefix(way, "reader:")
	if !isDoor {
		return way, nil
	}
	did, err := r.reader(reader)
	return fmt.Sprintf("reader:%d", did), err
}

// wordMeanings is api.Import.Values.
type wordMeanings map[string]map[string]string

func (w wordMeanings) set(column, word, meaning string) {
	if w[column] == nil {
		w[column] = map[string]string{}
	}
	w[column][word] = meaning
}

func parseValues(choices []string) (map[string]map[string]string, error) {
	values := wordMeanings{}
	for _, choice := range choices {
		column, rest, _ := strings.Cut(choice, ":")
		at := strings.LastIndex(rest, "=")
		if column == "" || at < 0 {
			return nil, usageError{fmt.Errorf(`--value: write %q as HEADER:WORD=MEANING, such as "Status:Grace=yes", or "Status:=no" for a blank`, choice)}
		}
		values.set(column, rest[:at], rest[at+1:])
	}
	return values, nil
}

func parseDefaultReaders(r remote, text string) (api.Opt[[]int], error) {
	if text == "" || strings.EqualFold(text, "none") {
		return api.Some([]int{}), nil
	}
	readers, err := r.readers(text)
	return api.Some(append([]int{}, readers...)), err
}

// interview asks a keeper what a file leaves open, and puts the answers in the request.
type interview struct {
	remote
	dialog  *prompt.Dialog
	request *api.Import
	flags   []string // that give the same answers
}

func askAboutFile(r remote, request *api.Import) error {
	v := interview{remote: r, request: request, dialog: dialogOf(r.cmd)}
	for _, ask := range []func() error{v.askColumns, v.askWords, v.askBlanks} {
		if err := ask(); err != nil {
			return err
		}
	}
	if len(v.flags) > 0 {
		r.cmd.PrintErrln("To give these answers next time, add:", render.Text(strings.Join(v.flags, " ")))
	}
	return nil
}

// look makes a dry run or, for a file that may have faults, asks for its columns and words alone.
func (v *interview) look(columnsOnly bool) (result api.ImportResult, err error) {
	request := *v.request
	request.DryRun, request.ColumnsOnly = true, columnsOnly
	err = v.Call(v.ctx, "tags/import", request, &result)
	return result, err
}

// askColumns offers no default: Enter alone would decide a column unread.
func (v *interview) askColumns() error {
	ways := []string{"until", "from", "status", "enabled", "disabled", "blocked", "groups", "readers", "ignore"}
	file, err := v.look(true)
	for _, c := range file.Columns {
		if !c.MayLimit {
			continue
		}
		about := fmt.Sprintf("The column %q is not read, and may limit access.", cmp.Or(c.Header, c.Letter))
		if c.Example != "" {
			about += fmt.Sprintf(" It holds values such as %q.", c.Example)
		}
		if c.Proposed != "" {
			about += " It looks like " + c.Proposed + "."
		}
		v.cmd.PrintErrln(render.Text(about))
		answer := ""
		for !slices.Contains(ways, answer) && !strings.HasPrefix(answer, "reader:") {
			if answer, err = v.ask("Read it as " + strings.Join(ways[:len(ways)-1], ", ") + " or reader:NAME, or ignore it?"); err != nil {
				return err
			}
		}
		key := columnKey(file.Columns, c.Letter)
		if v.request.Columns[key], err = parseWay(v.remote, answer); err != nil {
			return err
		}
		v.flags = append(v.flags, "--column "+shellQuote(key+"="+v.request.Columns[key]))
	}
	return err
}

func (v *interview) askWords() error {
	file, err := v.look(true)
	for _, w := range file.Words {
		if w.Unknown && err == nil {
			err = v.askMeaning(file.Columns, w, fmt.Sprintf("%q", w.Word))
		}
	}
	return err
}

func (v *interview) askBlanks() error {
	file, err := v.look(true)
	blanks := slices.DeleteFunc(file.Words, func(w api.ImportWord) bool {
		as := columnAt(file.Columns, w.Letter).As
		return w.Word != "" || w.Means != "" || as != "status" && as != "enabled"
	})
	if len(blanks) == 0 {
		return err
	}
	if file, err = v.look(false); err != nil || file.NoStatus == 0 {
		return err
	}
	for _, w := range blanks {
		if err := v.askMeaning(file.Columns, w, "a blank"); err != nil {
			return err
		}
	}
	return nil
}

func (v *interview) askMeaning(columns []api.ImportColumn, w api.ImportWord, shown string) error {
	question := "Does it mean yes or no?"
	if as := columnAt(columns, w.Letter).As; as == "status" || as == "tag_status" {
		question = "Does it let in, yes or no?"
	}
	for {
		answer, err := v.ask(render.Text(fmt.Sprintf("The column %q has %s in %d of its rows. %s", w.Header, shown, w.Rows, question)))
		if err != nil {
			return err
		}
		if meaning := map[string]string{"y": "yes", "yes": "yes", "n": "no", "no": "no"}[answer]; meaning != "" {
			key := columnKey(columns, w.Letter)
			wordMeanings(v.request.Values).set(key, w.Word, meaning)
			v.flags = append(v.flags, "--value "+shellQuote(key+":"+w.Word+"="+meaning))
			return nil
		}
	}
}

// ask gives up on an empty answer.
func (v *interview) ask(question string) (string, error) {
	answer, err := v.dialog.Ask(v.ctx, question)
	if err == nil && answer == "" {
		err = errors.New("nothing was imported")
	}
	return strings.ToLower(answer), err
}

func columnAt(columns []api.ImportColumn, letter string) api.ImportColumn {
	return columns[slices.IndexFunc(columns, func(c api.ImportColumn) bool { return c.Letter == letter })]
}

// columnKey names a column by its header if that can only mean this one, and else by its letter.
func columnKey(columns []api.ImportColumn, letter string) string {
	header := columnAt(columns, letter).Header
	isShared := slices.ContainsFunc(columns, func(c api.ImportColumn) bool { return c.Letter != letter && strings.EqualFold(c.Header, header) })
	if header == "" || isShared || strings.Contains(header, ":") {
		return letter
	}
	return header
}

// shellQuote keeps a file's text from being run when a flag is pasted.
func shellQuote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
