package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"example.com/oxc/rwa/policy"
)

// Policy is the value of a command's policy flags.
type Policy struct {
	cmd   *cobra.Command
	names []string
	via   []string
}

// PolicyFlags gives a command --via and a flag for each policy setting. A
// setting whose flag the command has already, such as --seed, is left to the command.
func PolicyFlags(cmd *cobra.Command) *Policy {
	p := &Policy{cmd: cmd}
	for _, setting := range policy.Settings() {
		if cmd.Flags().Lookup(setting.Name) != nil {
			continue
		}
		p.names = append(p.names, setting.Name)
		cmd.Flags().String(setting.Name, "", setting.Usage)
		_ = cmd.RegisterFlagCompletionFunc(setting.Name, cobra.FixedCompletions(setting.Choices, cobra.ShellCompDirectiveNoFileComp))
	}
	cmd.Flags().StringSliceVar(&p.via, "via", nil, "take exactly the route through these `NODES`, such as A,B,C, with both ends")
	return p
}

// Options returns the settings that the user gave, as policy.Parse takes them.
func (p *Policy) Options() map[string]string {
	options := map[string]string{}
	for _, name := range p.names {
		if flag := p.cmd.Flags().Lookup(name); flag.Changed {
			options[name] = flag.Value.String()
		}
	}
	return options
}

// Via returns the names of the nodes of --via, or nil.
func (p *Policy) Via() []string { return p.via }

// Protection is the value of a command's --protect flag.
type Protection struct{ kind string }

// ProtectFlag gives a command --protect[=link|node].
func ProtectFlag(cmd *cobra.Command) *Protection {
	p := &Protection{}
	cmd.Flags().StringVar(&p.kind, "protect", "", "add a backup that shares no `link|node` with the lightpath")
	cmd.Flags().Lookup("protect").NoOptDefVal = "link"
	return p
}

// Kind returns "link", "node", or "" for no protection, and the command's
// arguments without the value of "--protect node", which the parser leaves among them.
func (p *Protection) Kind(args []string) (kind string, rest []string, err error) {
	isKind := func(word string) bool { return word == "link" || word == "node" }
	if i := slices.IndexFunc(args, isKind); p.kind == "link" && len(args) > 2 && i >= 0 {
		return args[i], slices.Delete(slices.Clone(args), i, i+1), nil
	}
	if p.kind != "" && !isKind(p.kind) {
		return "", nil, Usagef("--protect takes link or node, not %q", p.kind)
	}
	return p.kind, args, nil
}
