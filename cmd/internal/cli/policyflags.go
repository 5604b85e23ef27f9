package cli

import (
	"strings"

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
		_ = cmd.RegisterFlagCompletionFunc(setting.Name, cobra.FixedCompletions(choices(setting), cobra.ShellCompDirectiveNoFileComp))
	}
	cmd.Flags().StringSliceVar(&p.via, "via", nil, "take exactly the route through these `NODES`, such as A,B,C, with both ends")
	return p
}

// choices returns the values that a setting can have, if they are few.
func choices(setting policy.Setting) []string {
	var values []string
	for _, info := range map[string][]policy.Info{"route": policy.Routes(), "assign": policy.Assignments()}[setting.Name] {
		values = append(values, cobra.CompletionWithDesc(info.Name, info.Summary))
	}
	if quoted := strings.Split(setting.Usage, "`"); len(quoted) == 3 && strings.Contains(quoted[1], "|") {
		values = strings.Split(quoted[1], "|")
	}
	return values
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
