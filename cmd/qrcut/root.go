package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var errNoCommand = errors.New("no command was given")

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use: "qrcut COMMAND",
		Long: `qrcut splits a graph, or points, into clusters: top eigenvectors, column-pivoted QR,
and the largest entry of each rotated row (Damle, Minden and Ying, arXiv:1609.08251).

Exit status: 0 done, 1 bad input or failure, 2 bad usage, 3 not converged.`,
		Example: `  qrcut demo
  qrcut info edges.csv
  qrcut cluster edges.csv -o labels.csv --clusters-table clusters.csv
  qrcut cluster edges.csv -k 8 -o labels.tsv --plot sheet.png
  qrcut cluster --points data.csv -k 8 -o labels.tsv
  qrcut help cluster`,
		Version:       versionText(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE:          func(*cobra.Command, []string) error { return errNoCommand },
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetVersionTemplate("{{.Version}}")
	root.SetHelpFunc(func(cmd *cobra.Command, _ []string) { _, _ = io.WriteString(a.stdout, helpText(cmd, a.stdout)) })
	root.SetHelpCommand(helpCommand())
	root.SetFlagErrorFunc(flagError)
	cobra.EnableCommandSorting = false
	root.AddCommand(a.clusterCommand(), a.predictCommand(), a.scoreCommand(), a.infoCommand(),
		a.convertCommand(), a.generateCommand(), a.demoCommand(), a.versionCommand())
	return root
}

// helpCommand is cobra's, but for an unknown topic being bad usage.
func helpCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "help [COMMAND]",
		Short: "Print the flags of a command, with examples",
		Long:  "Print the flags of a command, with examples.",
		RunE: func(cmd *cobra.Command, args []string) error {
			topic, _, err := cmd.Root().Find(args)
			if err != nil {
				return err
			}
			return topic.Help()
		},
	}
}

// flagError words a bad value as the flag's own type does, and offers the flags
// that an unknown one may have meant.
func flagError(cmd *cobra.Command, err error) error {
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("%s %q: %w", flagName(bad.GetFlag()), bad.GetValue(), bad.Unwrap())
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	typed := strings.ReplaceAll(unknown.GetSpecifiedName(), "_", "-")
	var alike []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		overlaps := strings.Contains(f.Name, typed) || strings.Contains(typed, f.Name) || strings.HasPrefix(f.Name, typed[:min(len(typed), 5)])
		if typed == f.Shorthand || len(typed) > 2 && overlaps {
			alike = append(alike, flagName(f))
		}
	})
	if len(alike) == 0 {
		return err
	}
	return fmt.Errorf("%w; did you mean %s?", err, strings.Join(alike, " or "))
}

// flagName returns the name by which the manual knows f.
func flagName(f *pflag.Flag) string {
	if f.Shorthand == "k" || f.Shorthand == "o" {
		return "-" + f.Shorthand
	}
	return "--" + f.Name
}

// needs requires the named arguments. The first may be given many times.
func needs(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return fmt.Errorf("%s is missing; the form is: qrcut %s", names[len(args)], cmd.Use)
		}
		return nil
	}
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes only flags, and %q is not one", cmd.Name(), args[0])
	}
	return nil
}

// sectionKey is the annotation that holds the heading under which a flag is listed.
const sectionKey = "section"

// section adds flags to cmd, under a heading of their own in its help.
func section(cmd *cobra.Command, heading string, define func(*pflag.FlagSet)) {
	flags := newFlagSet()
	define(flags)
	flags.VisitAll(func(f *pflag.Flag) { f.Annotations = map[string][]string{sectionKey: {heading}} })
	cmd.Flags().SortFlags = false
	cmd.Flags().AddFlagSet(flags)
}

func newFlagSet() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SortFlags = false
	return flags
}

// helpText returns the help of cmd, wrapped to fit w.
func helpText(cmd *cobra.Command, w io.Writer) string {
	var text strings.Builder
	usage := cmd.Use
	if cmd.HasParent() {
		usage = cmd.Parent().CommandPath() + " " + usage
	}
	fmt.Fprintf(&text, "Usage: %s\n\n%s\n", usage, strings.TrimSpace(cmd.Long))
	if cmd.HasAvailableSubCommands() {
		text.WriteString("\nCommands:\n")
		for _, sub := range cmd.Commands() {
			fmt.Fprintf(&text, "  %-11s %s\n", sub.Name(), sub.Short)
		}
	}
	if cmd.HasExample() {
		fmt.Fprintf(&text, "\nExamples:\n%s\n", cmd.Example)
	}

	var headings []string
	sections := map[string]*pflag.FlagSet{}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		heading := "Flags"
		if h := f.Annotations[sectionKey]; h != nil {
			heading = h[0]
		} else if f.Name == "help" {
			return
		}
		if sections[heading] == nil {
			headings, sections[heading] = append(headings, heading), newFlagSet()
		}
		sections[heading].AddFlag(f)
	})
	for _, heading := range headings {
		fmt.Fprintf(&text, "\n%s:\n%s", heading, sections[heading].FlagUsagesWrapped(min(terminalWidth(w), 110)))
	}
	return text.String()
}
