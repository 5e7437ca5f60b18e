package command

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/running"
)

// completeTime is how long a shell is kept waiting. A completion that fails offers nothing.
const completeTime = time.Second

func completeLabs(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
	labs, _ := running.List()
	for _, lab := range labs {
		names = append(names, lab.Name)
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func complete[T any](t *target, list func(*api.Client, context.Context) ([]T, error), namesOf func(T) []string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, _ []string, _ string) (names []string, _ cobra.ShellCompDirective) {
		if client, err := t.connect(true); err == nil {
			ctx, cancel := context.WithTimeout(cmd.Context(), completeTime)
			defer cancel()
			items, _ := list(client, ctx)
			for _, item := range items {
				names = append(names, namesOf(item)...)
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}

func completeLSPs(t *target) cobra.CompletionFunc {
	return complete(t, (*api.Client).LSPs, func(l api.LSP) []string { return []string{l.Name} })
}

func completeNodes(t *target, withHosts bool) cobra.CompletionFunc {
	return complete(t, (*api.Client).CachedNodes, func(n api.Node) []string {
		names := []string{n.Name}
		for _, host := range n.Hosts {
			if withHosts {
				names = append(names, host.Name)
			}
		}
		return names
	})
}
