package emulator

import "context"

// Cord is what a device's port is plugged into.
type Cord struct {
	// Port is the node's port.
	Port string
	// Band is what a fixed multiplexer on the way passes, or zero if there is none.
	Band Band
}

// Box is a switching device with the cords on its ports. Several cords may
// lead to one port of the node, through a multiplexer or a splitter.
type Box struct {
	Switch Switch
	// In and Out are keyed by the device's names for its ports.
	In, Out map[string]Cord
}

// Boxes is the Switch that some wired devices make together, with the node's
// names for the ports. A fibre switch between multiplexers is one Box with
// Broadband routes; a broadcast-and-select node has a Box for each output.
type Boxes []Box

// Routes leaves out the routes that no light can take from end to end.
func (boxes Boxes) Routes(ctx context.Context) ([]Route, error) {
	var all []Route
	for _, box := range boxes {
		routes, err := box.Switch.Routes(ctx)
		if err != nil {
			return nil, err
		}
		for _, route := range routes {
			in, fed := box.In[route.In]
			out, led := box.Out[route.Out]
			if band := out.filter(in.filter(route.Band)); fed && led && band.Low < band.High {
				all = append(all, Route{in.Port, out.Port, band})
			}
		}
	}
	return all, nil
}

func (c Cord) filter(b Band) Band {
	if c.Band == (Band{}) {
		return b
	}
	return Band{max(b.Low, c.Band.Low), min(b.High, c.Band.High)}
}
