package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

// withSite reads text that may name readers. A fault in the text is one of usage; an absent gateway is not.
func withSite[T any](r remote, read func(parse.Site, string) (T, error), text string) (T, error) {
	var readers []api.ReaderState
	var unlisted error
	value, err := read(func() ([]api.ReaderState, error) {
		if readers == nil {
			readers, unlisted = client.All[api.ReaderState](r.ctx, r.Client, "readers/list", api.Search{})
		}
		return readers, unlisted
	}, text)
	if err != nil && unlisted == nil {
		err = usageError{err}
	}
	return value, err
}

// reader returns the id of the reader that an argument names.
func (r remote) reader(text string) (int, error) { return withSite(r, parse.Site.Reader, text) }

// readers returns the ids of a list of readers.
func (r remote) readers(text string) ([]int, error) { return withSite(r, parse.Site.Readers, text) }

// siteFlag is a flag that may name readers, and so is read only once the gateway can be asked.
type siteFlag struct {
	kind  string
	set   func(r remote, text string) error
	texts []string
}

func (f *siteFlag) Set(text string) error {
	f.texts = append(f.texts, text)
	return nil
}
func (f *siteFlag) Type() string { return f.kind }
func (*siteFlag) String() string { return "" }

// readerFlag names one reader.
func readerFlag(did *int) *siteFlag {
	return &siteFlag{kind: "READER", set: func(r remote, text string) (err error) {
		*did, err = r.reader(text)
		return err
	}}
}

// readersFlag is a listFlag of readers.
func readersFlag(field *api.Opt[[]int]) *siteFlag {
	return &siteFlag{kind: "READERS", set: func(r remote, text string) error { return listFlag(field, "", r.readers).Set(text) }}
}

// accessFlag is an itemFlag of a group's rules.
func accessFlag(field *api.Opt[[]api.Grant]) *siteFlag {
	return &siteFlag{kind: "READERS[@SCHEDULE]", set: func(r remote, text string) error {
		grant := func(text string) (api.Grant, error) { return withSite(r, parse.Site.Grant, text) }
		return itemFlag(field, "", grant).Set(text)
	}}
}

func (r remote) readSiteFlags() error {
	var given []*pflag.Flag
	r.cmd.Flags().Visit(func(flag *pflag.Flag) { given = append(given, flag) })
	for _, flag := range given {
		later, ok := flag.Value.(*siteFlag)
		if !ok {
			continue
		}
		for _, text := range later.texts {
			if err := later.set(r, text); err != nil {
				return fmt.Errorf("--%s: %w", flag.Name, err)
			}
		}
	}
	return nil
}
