package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/route"
)

// MethodFlags gives a command the flags that choose an algorithm.
func MethodFlags(cmd *cobra.Command, m *route.Method) {
	choice := func(value *string, name, what string, choices []string) {
		cmd.Flags().StringVar(value, name, "", "the "+what+", by `name`: "+strings.Join(choices, ", "))
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	}
	choice((*string)(&m.Routing), "routing", "routing", m.Routing.Choices())
	choice((*string)(&m.Assignment), "assign", "wavelength assignment", m.Assignment.Choices())
	cmd.Flags().IntVar(&m.K, "k", 0, "how many routes to try, for the routings that list them (default 3)")
	cmd.Flags().IntVar(&m.Reserve, "reserve", 0, "how many channels the protecting assignments keep for routes of several hops")
}
