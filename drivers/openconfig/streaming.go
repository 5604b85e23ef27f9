package openconfig

// Streaming is always true, since Watch itself asks for polls while it has no subscription.
func (*router) Streaming() bool { return true }

func (*meter) Streaming() bool { return true }
