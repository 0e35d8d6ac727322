package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/cli/spelling"
)

func newTagCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "tag NUMBER",
		GroupID: groupUpkeep,
		Short:   "Show a tag's number in every spelling",
		Long: `Show a tag's number in every spelling: the reader's five numbers, the uid, the printed
number and Wiegand 26. Ten bare digits may be a printed number or a uid, so both are shown.`,
		Example: "  redbee tag 128 64 246 54 92\n  redbee tag 01026F6C3A\n  redbee tag 0040856634\n  redbee tag 111,27706",
		Args:    takes(1, math.MaxInt),
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON, for scripts")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		readings, err := spelling.Read(strings.Join(args, " "))
		if err != nil {
			return usageError{fmt.Errorf("%w. To add, list or block tags, see 'redbee tags --help'", err)}
		}
		if *asJSON {
			return render.JSONArray(cmd.OutOrStdout(), slices.Values(readings))
		}
		_, err = io.WriteString(cmd.OutOrStdout(), spelling.Show(readings))
		return err
	}
	return cmd
}
