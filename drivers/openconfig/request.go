package openconfig

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"

	"example.com/oxc/yang"
)

// ownerTag is the name of our media channels, for people who read the device.
const ownerTag = "oxc"

// mediaChannel has only the leaves that every version of the model since 0.2.0 has.
func mediaChannel(index uint32, lower, upper uint64, source, dest string) *yang.WavelengthRouter_Channel {
	return &yang.WavelengthRouter_Channel{
		Index:          &index,
		Name:           new(ownerTag),
		AdminStatus:    yang.WavelengthRouter_AdminStateType_ENABLED,
		LowerFrequency: &lower,
		UpperFrequency: &upper,
		Source:         &yang.WavelengthRouter_Channel_Source{PortName: &source},
		Dest:           &yang.WavelengthRouter_Channel_Dest{PortName: &dest},
	}
}

// channelFormat returns the JSON of a media channel as a format for the
// arguments of mediaChannel. The bindings are marshalled once, with marks for
// the values, because their reflection costs more than all else that a row needs.
func (c *Connection) channelFormat() (string, error) {
	marked := mediaChannel(7001, 7002, 7003, "7004", "7005")
	marks := strings.NewReplacer("7001", "%[1]d", "7002", "%[2]d", "7003", "%[3]d", `"7004"`, "%[4]s", `"7005"`, "%[5]s")
	var tree map[string]any
	var err error
	if c.encoding() == gpb.Encoding_JSON {
		tree, err = ygot.ConstructInternalJSON(marked)
	} else {
		tree, err = ygot.ConstructIETFJSON(marked, &ygot.RFC7951JSONConfig{AppendModuleName: !c.WrapValues})
	}
	if err != nil {
		return "", err
	}
	var body any = tree
	if c.WrapValues {
		body = c.wrap(routerModule, "channel", []any{tree})
	}
	data, err := json.Marshal(body)
	return marks.Replace(string(data)), err
}

func (r *router) request(steps []step) (*gpb.SetRequest, error) {
	request := &gpb.SetRequest{Prefix: r.prefix()}
	for _, s := range steps {
		path, source, dest := r.channelPath(s.index), r.inputs.components[s.In], r.outputs.components[s.Out]
		lower, upper := uint64(s.Band.Lower()), uint64(s.Band.Upper())
		switch {
		case s.remove:
			request.Delete = append(request.Delete, path)
		case r.encoding() == gpb.Encoding_PROTO:
			if err := putLeaves(request, path, mediaChannel(s.index, lower, upper, source, dest)); err != nil {
				return nil, err
			}
		default:
			body := fmt.Appendf(nil, r.format, s.index, lower, upper, quote(source), quote(dest))
			request.Replace = append(request.Replace, &gpb.Update{Path: path, Val: r.jsonValue(body)})
		}
	}
	return request, nil
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return quoted
}

// putLeaves writes a new list entry as scalars.
func putLeaves(request *gpb.SetRequest, entry *gpb.Path, channel *yang.WavelengthRouter_Channel) error {
	notifications, err := ygot.TogNMINotifications(channel, 0, ygot.GNMINotificationsConfig{UsePathElem: true})
	if err != nil {
		return err
	}
	for _, notification := range notifications {
		leaves := notification.GetUpdate()
		slices.SortFunc(leaves, func(a, b *gpb.Update) int { return strings.Compare(text(a.Path), text(b.Path)) })
		for _, leaf := range leaves {
			leaf.Path = &gpb.Path{Origin: entry.Origin, Elem: slices.Concat(entry.Elem, leaf.Path.Elem)}
		}
		request.Update = append(request.Update, leaves...)
	}
	return nil
}
